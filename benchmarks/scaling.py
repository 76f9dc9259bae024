"""Time and extra memory of value, score and Hessian as n grows: `python benchmarks/scaling.py`."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

from densym.generated import bepl

THETA = np.array([1.3, 0.8, 1.5, 2.5, 1.7])


def row(case: str, count: int, job: Callable[[], object]) -> str:
    seconds = []
    for _ in range(3):
        start = time.process_time()
        job()
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"| {case} | {count:,} | {min(seconds) / count * 1e9:.0f} | {peak / 1e6:.1f} |"


def main() -> None:
    x = np.tile(bepl.rvs(*THETA, size=100_000, rng=1), 100)
    fused = bepl.loglik_score_hessian
    print("| case | observations | ns each | extra MB |")
    print("|---|--:|--:|--:|")
    for n in (100_000, 1_000_000, 10_000_000):
        print(row("one sample", n, partial(fused, THETA, x[:n])))
    part = x[:1_200_000]
    event = part < np.quantile(part, 0.7)
    print(row("30% censored", part.size, partial(fused, THETA, part, event=event)))
    for n in (30, 300):
        batch = np.tile(THETA, (part.size // n, 1)), part.reshape(-1, n)
        print(row(f"batch of samples of {n}", part.size, partial(fused, *batch)))


if __name__ == "__main__":
    main()
