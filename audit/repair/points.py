"""Points at which floats evaluate a formula well."""

import random
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction

from ...derivations.ranges import Range
from ...derivations.sampling import contains
from ..setting import Choice, Point, Setting

_SEED = 101
_MOST_POINTS = 24
_POOLS = ((2, 3, 4, 5), (2, 3), (1, 2, 3), (1, 2))
_FROM_A_POOL = 7


def mild_points(setting: Setting, whole: Collection[str], depth: int) -> Iterator[Point]:
    """Shapes are above 1, and those in `whole` are integers, so that series end.

    The integers get smaller with time, and with the number of sums. Where the claim's conditions
    allow no such points, others follow.
    """
    generator = random.Random(_SEED)
    mild = setting.choice(generator, lambda word: "large")
    varied = setting.choice(generator, lambda word: None)
    pools = _POOLS[min(depth // 2, len(_POOLS) - 1) :]
    found: list[Point] = []
    for attempt in range(8 * _MOST_POINTS):
        choose = mild if attempt < _MOST_POINTS else varied
        if attempt < 4 * _MOST_POINTS:
            pool = pools[min(len(found) // _FROM_A_POOL, len(pools) - 1)]
            choose = _with_integers(whole, pool, generator, choose)
        point = setting.point(choose, generator)
        if point is None or point in found:
            continue
        found.append(point)
        yield point
        if len(found) == _MOST_POINTS or not (setting.free or setting.draws_samples):
            return


def _with_integers(
    words: Collection[str], pool: tuple[int, ...], generator: random.Random, otherwise: Choice
) -> Choice:
    def choose(word: str, interval: Range, values: Mapping[str, Fraction]) -> Fraction | None:
        allowed = [
            k for k in map(Fraction, pool) if word in words and contains(interval, k, values)
        ]
        if not allowed:
            return otherwise(word, interval, values)
        return generator.choice([k for k in allowed if k not in values.values()] or allowed)

    return choose
