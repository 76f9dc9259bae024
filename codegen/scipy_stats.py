"""A generated module as a `scipy.stats` distribution."""

from types import ModuleType
from typing import Any

import numpy as np

# SciPy builds methods whose arguments are the shapes and these.
_TAKEN = ("loc", "scale", "size", "moments", "self", "q")
_METHODS = ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf")


def to_scipy(module: ModuleType) -> Any:
    """An `rv_continuous` whose shapes are the module's parameters, in order.

    A parameter whose name SciPy uses, such as `scale`, gets a trailing underscore.
    """
    from scipy import stats  # slow to import

    def _argcheck(self: object, *shapes: Any) -> Any:
        return ~np.isnan(module.cdf(-np.inf, *shapes))

    def _get_support(self: object, *shapes: Any) -> Any:
        return module.support(*shapes)

    def _rvs(self: object, *shapes: Any, size: Any = None, random_state: Any = None) -> Any:
        if isinstance(random_state, np.random.RandomState):
            random_state = random_state.randint(2**31, size=4)
        return module.rvs(*shapes, size=size, rng=random_state)

    def _fitstart(self: object, data: object) -> tuple[float, ...]:
        shapes = [np.nan] * len(module.PARAMETERS)
        for i in range(len(shapes)):
            lower, upper = module.ranges(*shapes)[i]
            middle = (lower + upper) / 2 if np.isfinite(upper - lower) else 1.0
            shapes[i] = middle if lower < middle < upper else np.clip(1.0, lower + 1, upper - 1)
        return *shapes, 0.0, 1.0

    def method(name: str) -> Any:
        function = getattr(module, name)
        if module.PARAMETERS:
            return lambda self, x, *shapes: function(x, *shapes)
        return lambda self, x: function(x)  # with no shapes named, SciPy reads this signature

    names = [name + "_" * (name in _TAKEN) for name in module.PARAMETERS]
    methods = {f"_{name}": method(name) for name in _METHODS}
    methods |= {each.__name__: each for each in (_argcheck, _get_support, _rvs, _fitstart)}
    family = type(module.NAME, (stats.rv_continuous,), methods)
    return family(name=module.NAME, shapes=", ".join(names) or None)
