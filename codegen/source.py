"""The text of a density's module."""

import math
import re
import textwrap
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from itertools import pairwise

import jinja2
import sympy as sp

from ..derivations import Density
from .formulas import Formulas
from .helpers import helpers_for
from .layout import BANNER, WIDTH, bracketed, literal
from .names import public_names


def render(density: Density) -> str:
    formulas = Formulas(density).sources
    parameters = public_names(density.parameter_names)
    typed = [f"{name}: ArrayLike" for name in parameters]

    def signature(
        name: str, before: Sequence[str], after: Sequence[str] = (), returned: str = "_Array"
    ) -> str:
        arguments = [*(f"{each}: ArrayLike" for each in before), *typed, *after]
        return bracketed(f"def {name}", arguments, f" -> {returned}:")

    intervals = list(density.ranges.values())
    closed = [f"({each.closed_lower}, {each.closed_upper})" for each in intervals]
    fields = {
        "banner": BANNER,
        "name": density.name,
        "definition": _definition(density),
        "formulas": "\n\n\n".join(formulas.values()),
        "parameters": parameters,
        "labels": density.parameter_names,
        "ranges": [f"({literal(low)}, {literal(high)})" for low, high in _widest_ranges(density)],
        "closed": closed,
        "integer": [str(each.integer) for each in intervals],
        "ambiguous": bool({"l", "O", "I"} & set(parameters)),
        "q": next(name for name in ("q", "probability", "_q") if name not in parameters),
        "closed_quantile": "_lower_quantile" in formulas,
        "gamma_variates": "_variate" in formulas,
        "signature": signature,
        "call": lambda head, leading: bracketed(head, [*leading, *parameters]),
        "table": lambda name, items: bracketed(f"{name} = ", items, is_tuple=True),
    }
    public = _template().render(fields | {"formulas": "", "definition": ""})
    private = {"ArrayLike", "partial", *re.findall(r"\b_[A-Za-z]\w*", public)}
    imports, helpers = helpers_for("\n".join(formulas.values()), private)
    return _template().render(fields, imports=imports, helpers=_spaced(helpers))


@cache
def _template() -> jinja2.Template:
    text = files(__package__).joinpath("module.py.jinja").read_text("utf-8")
    return jinja2.Template(text, trim_blocks=True, keep_trailing_newline=True)


def _spaced(definitions: Sequence[str]) -> str:
    """Two blank lines around a function or class, one between constants."""
    is_block = [bool(re.search(r"^(def|class) ", text, re.MULTILINE)) for text in definitions]
    gaps = ["\n\n\n" if a or b else "\n\n" for a, b in pairwise(is_block)]
    return "".join(gap + text for gap, text in zip(["", *gaps], definitions, strict=True))


def _definition(density: Density) -> str:
    formula = re.sub(r'["\\]|[^ -~]', "?", str(density.formula).replace("**", "^"))
    lines = [f"{density.kind}(x) = {formula}", f"x in {density.support}"]
    lines += [f"{symbol} in {interval}" for symbol, interval in density.ranges.items()]
    wrapped = (textwrap.fill(line, WIDTH - 4, subsequent_indent="    ") for line in lines)
    return textwrap.indent("\n".join(wrapped), "    ")


def _widest_ranges(density: Density) -> list[tuple[float, float]]:
    def end(formula: sp.Expr, side: int) -> float:
        if formula.is_number:
            return float(formula)
        bound = density.domain.bounds(formula)[side]
        return bound if abs(bound) < 1e300 else math.copysign(math.inf, bound)

    return [(end(each.lower, 0), end(each.upper, 1)) for each in density.ranges.values()]
