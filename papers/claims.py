"""One [[claim]] of a paper file."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from ..derivations.errors import InputError, unknown
from ..derivations.ranges import REAL
from . import fields
from .fields import check, formula, within
from .formula import Node, Scope
from .numbers import is_about_numbers, read_number_claims
from .paper import Claim, Identity, Sample, Statement
from .schema import ClaimKeys, listed


def read_claims(keys: ClaimKeys, scope: Scope, data: Mapping[str, Sample]) -> list[Claim]:
    """Usually one claim; a table or a fit gives one for each column or statistic."""
    claim = Claim(
        str(keys.id),
        scope,
        where=keys.where,
        what=keys.what,
        reading=keys.reading,
        note=keys.note,
        skip=keys.skip,
        given=fields.named(keys.given, "given"),
    )
    if keys.skip:
        return [claim]
    claim = _with_setting(claim, keys, data)
    if is_about_numbers(keys):
        return read_number_claims(keys, claim)
    statement_keys = [key for key in ("holds", "exists") if getattr(keys, key) is not None]
    if not statement_keys:
        return [_as_identity(claim, keys)]
    if len(statement_keys) > 1 or keys.of is not None or keys.printed is not None:
        raise InputError("give either of and printed, or holds, or exists")
    with within(statement_keys[0]):
        relations = [formula(text) for text in listed(keys.holds or keys.exists)]
        if not relations:
            raise InputError("it is empty")
        claim = _with_implied(claim, keys, relations)
        for relation in relations:
            check(relation, claim.scope, relation=True)
    return [_checked(replace(claim, body=Statement(tuple(relations), keys.exists is not None)))]


def _with_setting(claim: Claim, keys: ClaimKeys, data: Mapping[str, Sample]) -> Claim:
    """The claim's own law, shorthands, variables, pinned values, conditions and data."""
    scope = claim.scope
    if keys.law is not None:
        if keys.law not in scope.laws:
            raise InputError(unknown("law", keys.law, scope.laws), "law")
        law = scope.laws[keys.law]
        own = {
            name: each for name, each in scope.variables.items() if name not in law.parameter_names
        }
        shorthands = {
            k: each for k, each in scope.shorthands.items() if k not in law.parameter_names
        }
        assert scope.density is not None
        outer = {
            p.name: each
            for p, each in scope.density.ranges.items()
            if p.name not in law.parameter_names
        }
        scope = replace(scope, density=law, variables=outer | own, shorthands=shorthands)
    scope = replace(scope, shorthands={**scope.shorthands, **fields.shorthands(keys.let, "let")})
    scope = fields.with_ranges(scope, keys.given, "given")
    pins: dict[str, Decimal | Node] = {}
    for name, value in fields.named(keys.at, "at").items():
        name = "lambda" if name == "lam" and name not in scope.ranges else name
        with within(f"at.{name}"):
            node = formula(value)
            pins[name] = Decimal(str(node)) if is_bare_number(node) else node
    for name in listed(keys.data):
        if name not in data:
            raise InputError(unknown("data set", name, data), "data")
    with within("when"):
        when = tuple(formula(text) for text in listed(keys.when))
    samples = tuple(data[name] for name in listed(keys.data))
    return replace(claim, scope=scope, pins=pins, when=when, samples=samples)


def is_bare_number(node: Node) -> bool:
    return (node.children[0] if node.kind == "neg" else node).kind == "number"


def _as_identity(claim: Claim, keys: ClaimKeys) -> Claim:
    sides = {}
    for key in ("of", "printed"):
        with within(key):
            sides[key] = [formula(text) for text in listed(getattr(keys, key))]
        if not sides[key]:
            raise InputError(f'the key "{key}" is missing')
    true, printed = sides["of"], sides["printed"]
    if len(true) not in (1, len(printed)):
        raise InputError(f"of has {len(true)} formulas, but printed has {len(printed)}")
    claim = _with_implied(claim, keys, true)
    for key, nodes in sides.items():
        with within(key):
            for node in nodes:
                check(node, claim.scope)
    parts = tuple(zip(true * (len(printed) // len(true)), printed, strict=True))
    return _checked(replace(claim, body=Identity(parts, keys.equation)))


def _with_implied(claim: Claim, keys: ClaimKeys, formulas: list[Node]) -> Claim:
    """Declare the quantities' arguments, and any name that is only given a value."""
    scope = claim.scope.with_implied(formulas)
    mentioned = {
        node.text
        for tree in (*formulas, *claim.when, *scope.shorthands.values(), *_printed(keys))
        for _, node in tree.walk()
    }
    new = [name for name in claim.pins if name not in scope.ranges]
    for name in new:
        if name not in mentioned:
            raise InputError(unknown("name", name, scope.ranges), "at")
    return replace(claim, scope=scope.with_variables(dict.fromkeys(new, REAL)))


def _printed(keys: ClaimKeys) -> list[Node]:
    return [formula(text) for text in listed(keys.printed)]


def _checked(claim: Claim) -> Claim:
    for name, value in claim.pins.items():
        if isinstance(value, Node):
            with within(f"at.{name}"):
                check(value, claim.scope)
    with within("when"):
        for condition in claim.when:
            check(condition, claim.scope, relation=True)
    return claim
