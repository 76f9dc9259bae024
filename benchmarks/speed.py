"""Value, score and Hessian against lambdify, JAX and autograd: `python benchmarks/speed.py`.

The peers get the log-density that densym derives, in its compact textbook form. They need the
`benchmarks` extra. JAX uses the cores that it finds; the others run on one.
"""

import math
import sys
import time
from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import Any

import autograd
import autograd.numpy
import autograd.scipy.special
import jax
import jax.scipy.special
import numpy as np
import sympy as sp

from densym.codegen import load_module
from densym.derivations import Density
from densym.derivations.catalog import CATALOG

jax.config.update("jax_enable_x64", True)

THETA = {
    "bete": (1.5, 0.8, 2.5, 1.7),
    "peete": (1.5, 2.5, 1.7, 0.8),
    "bfw": (0.6, 0.8, 2.5, 1.7),
    "kw_ete": (1.5, 2.5, 1.7, 0.8),
    "bepl": (1.3, 0.8, 1.5, 2.5, 1.7),
}
SIZES = (100, 1_000_000)
ROUNDS = 3
SECONDS_A_ROUND = 0.1

Job = Callable[[], Any]


def log_density(density: Density) -> sp.Expr:
    """With the beta function as log-gammas, which every peer can differentiate."""

    def log_beta(a: sp.Expr, b: sp.Expr) -> sp.Expr:
        return sp.loggamma(a) + sp.loggamma(b) - sp.loggamma(a + b)

    return density.logpdf.replace(
        lambda part: isinstance(part, sp.log) and isinstance(part.args[0], sp.beta),
        lambda part: log_beta(*part.args[0].args),
    )


def by_lambdify(density: Density) -> Callable[..., Any]:
    value, symbols = log_density(density), density.parameters
    score = [value.diff(symbol) for symbol in symbols]
    pairs = combinations_with_replacement(range(len(symbols)), 2)
    terms = [value, *score, *(score[i].diff(symbols[j]) for i, j in pairs)]
    function = sp.lambdify((density.x, *symbols), terms, ["scipy", "numpy"], cse=True)
    return lambda theta, x: [t.sum() if np.ndim(t) else t * len(x) for t in function(x, *theta)]


def loglik_in(density: Density, numpy: Any, special: Any) -> Callable[..., Any]:
    names = {"exp": numpy.exp, "log": numpy.log, "loggamma": special.gammaln}
    function = sp.lambdify(
        (density.x, *density.parameters), log_density(density), [names], cse=True
    )
    return lambda theta, x: numpy.sum(function(x, *(theta[i] for i in range(len(theta)))))


def by_jax(density: Density) -> Callable[..., Any]:
    loglik = loglik_in(density, jax.numpy, jax.scipy.special)
    all_three = jax.jit(lambda *at: (*jax.value_and_grad(loglik)(*at), jax.hessian(loglik)(*at)))
    return lambda theta, x: jax.block_until_ready(all_three(theta, x))


def by_autograd(density: Density) -> Callable[..., Any]:
    loglik = loglik_in(density, autograd.numpy, autograd.scipy.special)
    return lambda *at: (*autograd.value_and_grad(loglik)(*at), autograd.hessian(loglik)(*at))


def floor(density: Density, x: np.ndarray) -> Job:
    """The transcendental passes alone: those that the fused formula makes over the data."""
    passes: list[np.ufunc] = []

    class Recorded(np.ndarray):
        def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any) -> Any:
            if ufunc in (np.exp, np.expm1, np.log, np.log1p):
                passes.append(ufunc)
            return ufunc(*map(np.asarray, inputs)).view(Recorded)

    def dot(one: np.ndarray, other: np.ndarray) -> Any:
        return np.asarray(one) @ np.asarray(other)

    module = load_module(density)
    module._logpdf_sums(2, dot, np.ones(2), 2.0, x[:2].view(Recorded), *THETA[density.name])
    blocks = np.array_split(x, math.ceil(len(x) / module._BLOCK))
    return lambda: [len(function(block)) for block in blocks for function in passes]


def best_seconds(jobs: dict[str, Job]) -> dict[str, float]:
    """The least time of a call. The jobs take turns, so that a busy spell hits them all."""
    best = dict.fromkeys(jobs, math.inf)
    for turn in range(ROUNDS):
        for name, job in jobs.items():
            if turn and name == "autograd":  # seconds a call, and far behind
                continue
            stop = time.perf_counter() + SECONDS_A_ROUND
            while (start := time.perf_counter()) < stop:
                job()
                best[name] = min(best[name], time.perf_counter() - start)
    return best


def row(density: Density, n: int, peers: dict[str, Callable[..., Any]]) -> str:
    module, theta = load_module(density), np.array(THETA[density.name])
    x = module.rvs(*theta, size=n, rng=1)
    on_device = jax.numpy.asarray(theta), jax.numpy.asarray(x)
    for ours, theirs in zip(
        module.loglik_score_hessian(theta, x), peers["JAX"](*on_device), strict=True
    ):
        np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-8 * n)
    seconds = best_seconds(
        {
            "densym": lambda: module.loglik_score_hessian(theta, x),
            "lambdify": lambda: peers["lambdify"](theta, x),
            "JAX": lambda: peers["JAX"](*on_device),
            "autograd": lambda: peers["autograd"](theta, x),
            "floor": floor(density, x),
            "loglik": lambda: module.loglik(theta, x),
        }
    )
    ours = seconds.pop("densym")
    shown = f"{ours * 1e6:.0f} µs" if ours < 1e-3 else f"{ours * 1e3:.1f} ms"
    ratios = (f"{each / ours:.{1 if each > 2 * ours else 2}f}" for each in seconds.values())
    return f"| {density.name} | {n:,} | {shown} | {' | '.join(ratios)} |"


def main() -> None:
    print("| density | n | densym | lambdify | JAX | autograd | floor | `loglik` alone |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for name in sys.argv[1:] or THETA:
        density = CATALOG[name]
        makers = {"lambdify": by_lambdify, "JAX": by_jax, "autograd": by_autograd}
        peers = {peer: make(density) for peer, make in makers.items()}
        for n in SIZES:
            print(row(density, n, peers), flush=True)


if __name__ == "__main__":
    main()
