"""The derivation report: the mathematical section of a paper, with its steps and its checks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import sympy as sp

from ..derivations.density import Density
from ..derivations.expansion.steps import Step
from ..derivations.properties.results import (
    Check,
    Curve,
    Derivation,
    MomentTable,
    Result,
    Shorthand,
)
from ..papers.formula import Node, from_sympy, parse
from .document import (
    Block,
    Document,
    Entry,
    Field,
    Figure,
    Folded,
    Inline,
    Paragraph,
    Section,
    Table,
    joined,
)
from .escaping import safe_stem
from .numbers import number_text, settings
from .plots import Plot, Series, plain_label, typical_range
from .rendering import Format, write_document
from .typesetting import Typesetter, formula_text, label, point

_DEFINITIONS = {
    "mode_equation": "diff(logpdf(x), x)",
    "pdf_at_lower": "limit(pdf(x), x, {lower})",
    "pdf_at_upper": "limit(pdf(x), x, {upper})",
    "pwm": "E(x^({0})*cdf(x)^({1}))",
    "stress_strength": "E(X2.cdf(x))",
    "kl_divergence": "E(log(pdf(x)/X2.pdf(x)))",
}
_SERIES_KINDS = {None: "", True: "terminates", False: "infinite"}


def write_derivation_report(
    derivation: Derivation, out: Path | str, format: Format = "html"
) -> list[Path]:
    """Write the report. The first path is the one to open; any others are its figures."""
    stem = f"{safe_stem(derivation.density.name)}-derivation"
    return write_document(derivation_page(derivation), out, stem, format)


def derivation_page(derivation: Derivation) -> Document:
    subtitle = "Every result below follows from the definition alone."
    return Document("Derivation", derivation.density.name, subtitle, list(_blocks(derivation)))


def _blocks(derivation: Derivation) -> Iterator[Block]:
    density, found = derivation.density, derivation.identifiability
    typesetter = Typesetter.of(density)
    definition = typesetter.definition(density)
    if found.identifiable:
        definition.append(
            Paragraph(
                f"The scores have full rank, {found.rank}, so the parameters are locally "
                "identifiable."
            )
        )
    else:
        definition.append(typesetter.identifiability(found))
    if derivation.curves:
        definition.append(_shapes(derivation.curves))
    yield Section("Definition", definition, "definition")

    shared = {shorthand.symbol for shorthand in derivation.shorthands}
    with_shared = _knowing(typesetter, derivation.shorthands)
    is_defined = False
    for title, results in derivation.sections.items():
        blocks: list[Block] = []
        for result in results:
            uses_shared = result.statement.has(*shared)
            if uses_shared and not is_defined:
                blocks.append(Entry("Shorthands", _definitions(with_shared, derivation.shorthands)))
                is_defined = True
            local = _knowing(with_shared if uses_shared else typesetter, result.shorthands)
            body = _result(local, _left_side(result, density), result)
            blocks.append(Entry(_sentence_case(result.title), list(body)))
        yield Section(_sentence_case(title), blocks, safe_stem(title.lower()))
    if derivation.moments:
        yield Section("Table of moments", _moments(derivation.moments), "table")


def _knowing(typesetter: Typesetter, shorthands: Iterable[Shorthand]) -> Typesetter:
    return typesetter.with_shorthands(
        {from_sympy(each.symbol).text: from_sympy(each.value) for each in shorthands}
    )


def _definitions(typesetter: Typesetter, shorthands: Iterable[Shorthand]) -> list[Block]:
    return [typesetter.equation(each.symbol, each.value) for each in shorthands]


def _sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def _left_side(result: Result, density: Density) -> Node:
    """A quantity that has no symbol of its own is written as its definition."""
    left = from_sympy(result.left)
    if left.text not in _DEFINITIONS:
        return left
    ends = {end: from_sympy(getattr(density.support, end)) for end in ("lower", "upper")}
    return parse(_DEFINITIONS[left.text].format(*left.children, **ends))


def _result(typesetter: Typesetter, left: Node, result: Result) -> Iterator[Block]:
    yield typesetter.equation(left, result.statement)
    if result.shorthands:
        yield Field("Where", _definitions(typesetter, result.shorthands))
    if result.exists:
        yield Field("Finite for", [Paragraph(_conditions(typesetter, result.exists))])
    if result.valid:
        yield Field("Valid for", [Paragraph(_conditions(typesetter, result.valid))])
    if result.note:
        yield Field("Note", [Paragraph(typesetter.prose(result.note))])
    if result.steps:
        steps = [
            block
            for number, step in enumerate(result.steps, 1)
            for block in _step(typesetter, number, step)
        ]
        yield Field("Steps", steps)
    if result.checks:
        yield _checks(result.checks)


def _conditions(typesetter: Typesetter, conditions: Sequence[sp.Basic]) -> Inline:
    return joined(map(typesetter.condition, conditions), "; ")


def _step(typesetter: Typesetter, number: int, step: Step) -> list[Block]:
    conditions = (", for ", _conditions(typesetter, step.conditions)) if step.conditions else ""
    rule = typesetter.prose(_sentence_case(step.rule).rstrip("."))
    return [
        Paragraph((f"({number}) ", rule, conditions, ":")),
        typesetter.equation(step.left, step.right),
    ]


def _checks(checks: Sequence[Check]) -> Block:
    has_series = any(check.terminates is not None for check in checks)
    rows = [
        [point(check.at), check.value, check.reference, str(check.digits)]
        + [_SERIES_KINDS[check.terminates]] * has_series
        for check in checks
    ]
    header = ["at", "formula", "definition", "digits"] + ["series"] * has_series
    digits = min(check.digits for check in checks)
    return Folded(
        f"Checked against the definition to at least {digits} digits",
        [Table("prrr" + "l" * has_series, header, rows)],
    )


def _shapes(curves: Sequence[Curve]) -> Figure:
    def plot(title: str, values: list[Sequence[float]]) -> Plot:
        series = [
            Series("line", curve.x, y, plain_label(settings(curve.at)))
            for curve, y in zip(curves, values, strict=True)
        ]
        return Plot("x", title, series, typical_range(values))

    plots = [plot("density", [c.pdf for c in curves]), plot("hazard", [c.hazard for c in curves])]
    return Figure("shapes", plots, "The density and the hazard rate at several parameter values.")


def _moments(table: MomentTable) -> list[Block]:
    names = list(table.rows[0][0]) if table.rows else []
    rows = [[*at.values(), *map(number_text, values)] for at, values in table.rows]
    header = [*map(label, names), *(formula_text(column, names) for column in table.columns)]
    return [
        Table("r" * len(header), header, rows),
        Paragraph("By quadrature. A dash stands where no finite value was found.", quiet=True),
    ]
