"""Fits a second in a simulation: `python benchmarks/simulation.py [--study]`.

Each side draws its samples and fits them from the true values, on one core. The loop minimises a
likelihood coded for that density, in its estimable parameters on the log scale,
with SciPy's default, BFGS.
`--study` also times 400,000 fits, the design of Table 4 in the BETE paper, on all cores.
"""

import os
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from densym.generated import bete, kw_ete, weibull
from densym.inference import simulate

Floats = NDArray[np.float64]
Likelihood = Callable[[Floats, Floats], float]

LOOP_REPLICATES = 150
BATCH_REPLICATES = 5_000
TABLE_4_SIZES = (30, 50, 100, 200, 300)
TABLE_4_VALUES = (
    (0.3, 0.6, 2.5, 1.5),
    (0.5, 0.5, 0.5, 0.5),
    (1.8, 1.5, 4.0, 2.0),
    (0.4, 0.6, 1.0, 1.0),
    (1.9, 2.0, 4.0, 0.8),
    (1.0, 1.0, 0.5, 0.5),
    (1.0, 1.0, 1.0, 1.0),
    (1.2, 2.0, 0.9, 1.0),
)


def bete_cost(logs: Floats, x: Floats) -> float:
    rate, a, b = np.exp(logs)
    constant = len(x) * (logs[0] - special.betaln(a, b))
    return -float(constant - rate * b * x.sum() + (a - 1) * np.log(-np.expm1(-rate * x)).sum())


def kw_ete_cost(logs: Floats, x: Floats) -> float:
    alpha, theta, rate = np.exp(logs)
    log_g = np.log(-np.expm1(-rate * x))
    shapes = (theta - 1) * log_g.sum() + (alpha - 1) * np.log(-np.expm1(theta * log_g)).sum()
    return -float(len(x) * logs.sum() - rate * x.sum() + shapes)


def weibull_cost(logs: Floats, x: Floats) -> float:
    shape, z = np.exp(logs[0]), np.log(x) - logs[1]
    return -float(len(x) * (logs[0] - logs[1]) + (shape - 1) * z.sum() - np.exp(shape * z).sum())


CASES = (
    (bete, (0.3, 0.6, 2.5, 1.5), bete_cost, (0.3 * -np.expm1(-0.6), 2.5, 1.5)),
    (kw_ete, (0.6, 2.5, 1.0, 0.8), kw_ete_cost, (0.6, 2.5, -np.expm1(-0.8))),
    (weibull, (1.7, 3.0), weibull_cost, (1.7, 3.0)),
)


def loop_rate(cost: Likelihood, truth: tuple[float, ...], draw: Callable[[], Floats]) -> float:
    start = time.process_time()
    with np.errstate(all="ignore"):
        for x in draw():
            optimize.minimize(cost, np.log(truth), args=(x,))
    return LOOP_REPLICATES / (time.process_time() - start)


def compare_with_loop() -> None:
    print("| density | n | loop, fits/s | densym, fits/s | ratio |")
    print("|---|--:|--:|--:|--:|")
    for module, theta, cost, estimable in CASES:
        for n in (30, 100, 300):
            draw = partial(module.rvs, *theta, size=(LOOP_REPLICATES, n), rng=0)
            loop = loop_rate(cost, estimable, draw)
            at, start = dict(zip(module.LABELS, theta, strict=True)), time.process_time()
            simulate(module, at, [n], BATCH_REPLICATES, jobs=1)
            batch = BATCH_REPLICATES / (time.process_time() - start)
            print(f"| {module.NAME} | {n} | {loop:,.0f} | {batch:,.0f} | {batch / loop:.0f} |")


def time_table_4() -> None:
    start, boundary = time.perf_counter(), 0
    for theta in TABLE_4_VALUES:
        study = simulate(bete, dict(zip(bete.LABELS, theta, strict=True)), TABLE_4_SIZES, 10_000)
        boundary += sum(row.boundary for row in study.rows if row.parameter == "a")
    print("\n| study | fits | on the boundary | cores | seconds |\n|---|--:|--:|--:|--:|")
    fits, seconds = 10_000 * len(TABLE_4_SIZES) * len(TABLE_4_VALUES), time.perf_counter() - start
    print(f"| BETE, Table 4 | {fits:,} | {boundary:,} | {os.cpu_count()} | {seconds:.0f} |")


if __name__ == "__main__":
    compare_with_loop()
    if "--study" in sys.argv[1:]:
        time_table_4()
