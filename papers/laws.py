"""The densities of a paper file: its own, and the further laws that claims refer to."""

from collections.abc import Mapping

import sympy as sp

from ..derivations.catalog import CATALOG
from ..derivations.density import Density
from ..derivations.errors import InputError, unknown
from ..derivations.ranges import POSITIVE
from .fields import check, formula, named, with_ranges, within
from .formula import Node, Scope
from .schema import DensityKeys

_KINDS = ("cdf", "sf", "pdf", "hazard")


def read_density(keys: DensityKeys, default_name: str, shorthands: Mapping[str, Node]) -> Density:
    sources = [key for key in (*_KINDS, "catalog") if getattr(keys, key) is not None]
    if len(sources) != 1:
        found = f", not {' and '.join(sources)}" if sources else ""
        raise InputError(f"give one of cdf, sf, pdf, hazard and catalog{found}")
    if keys.catalog is not None:
        return _from_catalog(keys)
    kind = sources[0]
    scope = with_ranges(Scope(), keys.parameters or {}, "parameters")
    ranges = {interval.symbol(name): interval for name, interval in scope.variables.items()}
    usable = {name: each for name, each in shorthands.items() if name not in scope.variables}
    scope = Scope(shorthands=usable, variables=scope.variables)
    with within("support"):
        support = POSITIVE if keys.support is None else scope.range(keys.support)
        if support.integer:
            raise InputError("a support is an interval of real numbers")
    scope = scope.with_variables({"x": support})
    with within(kind):
        definition = {kind: scope.convert(check(formula(getattr(keys, kind)), scope))}
    return Density(**definition, parameters=ranges, support=support, name=keys.name or default_name)


def _from_catalog(keys: DensityKeys) -> Density:
    if keys.catalog not in CATALOG:
        raise InputError(unknown("density", str(keys.catalog), CATALOG), "catalog")
    if keys.parameters is not None or keys.support is not None:
        raise InputError("a catalogue density brings its own parameters and support")
    density = CATALOG[keys.catalog]
    return density.named(keys.name) if keys.name else density


def read_law(keys: DensityKeys, name: str, scope: Scope) -> Density:
    """Another density or, when the keys define none, another member of the paper's family."""
    assert scope.density is not None
    if keys.model_fields_set <= {"at", "name"}:
        return pinned(scope.density.named(keys.name or name), keys, scope)
    return pinned(read_density(keys, name, scope.shorthands), keys, scope)


def pinned(density: Density, keys: DensityKeys, scope: Scope) -> Density:
    """The density with the formulas of `at` in place of those parameters."""
    if not keys.at:
        return density
    own = {symbol.name: interval for symbol, interval in density.ranges.items()}
    scope = Scope(variables={**scope.ranges, **own})
    values: dict[sp.Symbol, sp.Expr] = {}
    for name, text in named(keys.at, "at").items():
        with within(f"at.{name}"):
            values[density.parameter(name)] = scope.convert(check(formula(text), scope))
    ranges = {}
    for parameter, interval in density.ranges.items():
        if parameter not in values:
            ranges[parameter] = interval.replaced(values)
            continue
        for symbol in sorted(values[parameter].free_symbols, key=str):
            if symbol not in density.ranges or symbol in values:
                ranges.setdefault(symbol, scope.variables[symbol.name])
    definition = {density.kind: density.formula.subs(values, simultaneous=True)}
    support = density.support.replaced(values)
    is_member = all(value.is_Symbol for value in values.values())
    return Density(
        **definition, parameters=ranges, support=support, name=density.name, check=not is_member
    )
