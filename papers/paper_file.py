"""Reading a paper file."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from ..derivations.errors import InputError
from . import fields
from .claims import read_claims
from .data import DATASETS, read_data
from .fields import within
from .formula import Scope
from .laws import pinned, read_density, read_law
from .paper import Claim, Paper, Sample
from .schema import FORMAT, ClaimKeys, DensityKeys, PaperKeys, validated
from .text import read_text

_DATA_OPTIONS = ("file", "column", "sheet")


def read_paper(path: Path, argument: str, with_claims: bool = True) -> Paper:
    text = read_text(path)
    with within(argument):
        keys = validated(PaperKeys, _toml(text))
        if keys.format > FORMAT:
            raise InputError(f"this densym reads format {FORMAT}, and the file needs a newer one")
        shorthands = fields.shorthands(keys.let, "[let]")
        stem = _safe_name(path.stem)
        with within("[density]"):
            density_keys = validated(DensityKeys, keys.density)
            density = read_density(density_keys, stem, shorthands)
            density = pinned(density, density_keys, Scope())
        for name in shorthands.keys() & {"x", *density.parameter_names}:
            raise InputError(f'"{name}" is a variable, so it cannot be a shorthand', "[let]")
        paper = Paper(stem, argument, density, keys.title, keys.source, keys.note)
        if not with_claims:
            return paper
        scope = fields.with_ranges(Scope(density, shorthands), keys.given, "[given]")
        laws = {}
        for name, table in fields.named(keys.law, "[law]").items():
            with within(f"[law.{name}]"):
                laws[name] = read_law(validated(DensityKeys, table), name, scope)
        scope = Scope(density, scope.shorthands, scope.variables, laws)
        claims = _claims(keys.claim, scope, _Samples(keys.data, path.parent))
    return Paper(stem, argument, density, keys.title, keys.source, keys.note, laws, claims)


def _toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except RecursionError:
        raise InputError("broken TOML: brackets are nested too deeply") from None
    except (ValueError, ArithmeticError) as error:
        found = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", str(error), re.DOTALL)
        if found is None:
            raise InputError(f"broken TOML: {str(error)[:120]}") from None
        cause, row, column = found[1], int(found[2]), int(found[3])
        hint = "; LaTeX goes in single quotes" if "\\" in cause else ""
        line = text.split("\n")[row - 1]
        place = f"line {row}"
        raise InputError(f"broken TOML: {cause}{hint}", place, line, (column - 1, column)) from None


def _safe_name(stem: str) -> str:
    name = re.sub(r"[^A-Za-z0-9_]+", "_", stem).strip("_")[:56]
    return name if name[:1].isalpha() else f"paper_{name}".rstrip("_")


class _Samples(Mapping[str, Sample]):
    """The file's own data, then the shipped sets, which are read when they are asked for."""

    def __init__(self, tables: Mapping[str, Any], folder: Path) -> None:
        self._read: dict[str, Sample] = {}
        for name, entry in tables.items():
            with within(f"[data] {name}"):
                self._read[name] = _sample(entry, folder)

    def __getitem__(self, name: str) -> Sample:
        if name not in self._read and name in DATASETS:
            self._read[name] = _sample(name, Path())
        return self._read[name]

    def __iter__(self) -> Iterator[str]:
        return iter({*self._read, *DATASETS})

    def __len__(self) -> int:
        return len({*self._read, *DATASETS})


def _sample(entry: str | list[int | Decimal] | dict[str, str], folder: Path) -> Sample:
    if isinstance(entry, list):
        values = tuple(map(Decimal, entry))
        if not values or not all(
            value.is_finite() and abs(value.adjusted()) < 300 for value in values
        ):
            raise InputError("expected a list of finite numbers")
        return values
    options = {"file": entry} if isinstance(entry, str) else dict(entry)
    if "file" not in options or not options.keys() <= set(_DATA_OPTIONS):
        raise InputError('a data file is given as { file = "...", column = "...", sheet = "..." }')
    source: str | Path = folder / options["file"]
    if options["file"] in DATASETS and not Path(source).is_file():
        source = options["file"]
    elif not Path(source).resolve().is_relative_to(folder.resolve()):
        raise InputError("a data file must lie in the paper file's folder, or below it")
    data = read_data(source, options.get("column"), sheet=options.get("sheet"))
    if data.warnings:
        raise InputError(f"{data.warnings[0]}; a paper's data must be complete")
    return tuple(Decimal(repr(value)) for value in data.values.tolist())


def _claims(tables: list[dict[str, Any]], scope: Scope, samples: _Samples) -> tuple[Claim, ...]:
    claims: dict[str, Claim] = {}
    for position, table in enumerate(tables, 1):
        label = f'"{str(table["id"])[:80]}"' if "id" in table else f"number {position}"
        with within(f"claim {label}"):
            for claim in read_claims(validated(ClaimKeys, table), scope, samples):
                if claim.id in claims:
                    raise InputError(f'the id "{claim.id}" is used twice')
                claims[claim.id] = claim
    return tuple(claims.values())
