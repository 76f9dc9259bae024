"""A repaired formula put to the exact test, at points that the search has not seen."""

from itertools import chain, islice

from ...papers.formula import Node
from .. import plans
from ..case import Case
from ..setting import Point

_FRESH_SEED = 1
_MOST_POINTS = 40
_FEWEST_POINTS = 3
_WORK = 400_000  # once this is spent, the fewest points will do


def holds(case: Case, formula: Node) -> tuple[bool, int]:
    """Whether the formula holds in place of the printed one, and the work that this took."""
    mended = Case(case.claim, case.of, formula, case.equation)
    shapes = plans.shapes(mended.setting) if mended.has_series else []
    failed = [trial for trial in case.trials if trial.fails and _suits(trial.point, mended)][:1]
    fresh = islice(mended.points(_FRESH_SEED), _MOST_POINTS)
    wanted = _FEWEST_POINTS if mended.setting.free or mended.setting.draws_samples else 1
    agreeing, spent, untested = 0, 0, set(shapes)
    for point in chain((trial.point for trial in failed), fresh):
        trial = mended.trial(point)
        spent += trial.work
        # Where the printed side had no value, only a value shows that it is mended.
        unhealed = any(each.point is point and each.outcome == "undefined" for each in failed)
        if trial.fails or (unhealed and trial.outcome == "unsettled"):
            return False, spent
        if trial.outcome == "agrees":
            agreeing += 1
            untested -= {word for word in shapes if point.values[word].denominator > 1}
        settled = agreeing >= wanted and not untested
        enough = agreeing >= mended.effort.points or spent > _WORK
        if (settled and enough) or spent > mended.effort.claim_work:
            break
    # Agreement only where the sums end says nothing of convergence.
    return agreeing >= wanted and (not shapes or len(untested) < len(shapes)), spent


def _suits(point: Point, mended: Case) -> bool:
    setting = mended.setting
    known = set(setting.order) <= set(point.values) and bool(point.samples) >= setting.draws_samples
    return known and setting.moved(point, {}) is not None
