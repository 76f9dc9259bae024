"""Every single edit evaluated once, with what it does to each part that has a need."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from .draft import Family, Site
from .evaluator import Regrids
from .functions import Array
from .grid import TooWide
from .needs import Need, needs
from .quantities import Meaningless
from .screen import Gauge

_MOST_KEPT_TERMS = 6_000_000


@dataclass
class Effects:
    """The values that one part takes under single edits; a row for each edit."""

    numbers: list[Array] = field(default_factory=list)  # of the edits, in the sweep
    blocks: list[Array] = field(default_factory=list)

    def table(self) -> tuple[Array, Array]:
        return np.concatenate(self.numbers), np.concatenate(self.blocks)


class Sweep:
    def __init__(self, gauge: Gauge) -> None:
        self._gauge, self._evaluator = gauge, gauge.evaluator
        self.needs = needs(gauge)
        self.values: dict[Need, Effects] = {}
        self.terms: dict[Need, Effects] = {}  # for a series, its terms cell by cell
        self.regridding: set[Family] = set()  # left out, as each edit needs its own grid
        self._families: list[Family] = []
        self._starts = [0]  # the number of each family's first edit
        self._costs: list[Array] = [np.empty(0)]
        self._misfits: list[Array] = [np.empty(0)]
        self._filler_costs: dict[int, Array] = {}
        self._kept_terms = 0

    @property
    def costs(self) -> Array:
        return np.concatenate(self._costs)

    @property
    def misfits(self) -> Array:
        return np.concatenate(self._misfits)

    @property
    def priorities(self) -> Array:
        """The costs, but with every slip ahead of every new piece."""
        later = [bool(family.surcharge) for family in self._families]
        return self.costs + np.repeat(later, np.diff(self._starts))

    def sites_within(self, misfit: float) -> set[Site]:
        """Where a slip brings the formula this close."""
        rows = zip(self._families, self._misfits[1:], strict=True)
        return {
            family.site for family, each in rows if not family.surcharge and each.min() < misfit
        }

    def change(self, number: int | np.integer) -> Family:
        position = bisect_right(self._starts, number) - 1
        return self._families[position].only(int(number) - self._starts[position])

    def add(self, families: Iterable[Family]) -> None:
        for family in families:
            try:
                self._add(family)
            except Regrids:
                self.regridding.add(family)
            except (Meaningless, TooWide):
                continue

    def _add(self, family: Family) -> None:
        evaluator, edits, count = self._evaluator, ((family, 1),), len(family.fillers)
        misfits = _rows(self._gauge.errors(evaluator.formula(edits)), count).max(axis=1)
        numbers = self._starts[-1] + np.arange(count)
        self._families.append(family)
        self._starts.append(self._starts[-1] + count)
        if id(family.fillers) not in self._filler_costs:
            self._filler_costs[id(family.fillers)] = np.array([f.cost for f in family.fillers])
        self._costs.append(self._filler_costs[id(family.fillers)] + family.surcharge)
        self._misfits.append(misfits)
        evaluator.budget.spend(120 + count / 10)
        for need in self.needs:
            node = need.site.node
            if not family.site.bit & evaluator.draft.reach(node):
                continue
            rows = _rows(evaluator.value(node, need.grid, edits), count, need.grid.size)
            _note(self.values, need, numbers, rows)
            if need.series is None or family.site is need.site:
                continue
            body, inner = need.series
            fits = self._kept_terms + count * inner.size < _MOST_KEPT_TERMS
            if fits and evaluator.loop(node, need.grid, edits) == need.series:
                self._kept_terms += count * inner.size
                rows = _rows(evaluator.value(body, inner, edits), count, inner.size)
                _note(self.terms, need, numbers, rows)


def _rows(values: Array, count: int, cells: int | None = None) -> Array:
    shape = 1, count, np.shape(values)[-1] if cells is None else cells
    return (values if np.shape(values) == shape else np.broadcast_to(values, shape))[0]


def _note(effects: dict[Need, Effects], need: Need, numbers: Array, rows: Array) -> None:
    entry = effects.setdefault(need, Effects())
    entry.numbers.append(numbers)
    entry.blocks.append(rows)
