"""The densities that ship with densym: `CATALOG` by name, and the baselines as functions."""

from ..density import Density
from ..ranges import positive, real
from .baselines import (
    erlang_truncated_exponential,
    exponential,
    flexible_weibull,
    gamma,
    lindley,
    log_logistic,
    lognormal,
    power_lindley,
    weibull,
)
from .bepl import bepl
from .bete import bete
from .bfw import bfw
from .kw_ete import kw_ete
from .peete import peete

CATALOG: dict[str, Density] = {
    density.name: density
    for density in (
        bete,
        peete,
        bfw,
        kw_ete,
        bepl,
        erlang_truncated_exponential(*positive("alpha theta")).named("ete"),
        flexible_weibull(*positive("alpha beta")).named("flexible_weibull"),
        lindley(*positive("beta")).named("lindley"),
        power_lindley(*positive("alpha beta")).named("power_lindley", positive("alpha beta")),
        exponential(*positive("rate")).named("exponential"),
        weibull(*positive("shape scale")).named("weibull"),
        gamma(*positive("shape scale")).named("gamma"),
        lognormal(*real("mu"), *positive("sigma")).named("lognormal"),
        log_logistic(*positive("shape scale")).named("log_logistic"),
    )
}

__all__ = [
    "CATALOG",
    "bepl",
    "bete",
    "bfw",
    "erlang_truncated_exponential",
    "exponential",
    "flexible_weibull",
    "gamma",
    "kw_ete",
    "lindley",
    "log_logistic",
    "lognormal",
    "peete",
    "power_lindley",
    "weibull",
]
