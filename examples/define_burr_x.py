"""The tutorial's density, built in Python from a baseline and a generator."""

from densym.derivations import exponentiated, positive
from densym.derivations.catalog import weibull

a, lam = positive("a lambda")

rayleigh = weibull(2, 1 / lam)
burr_x = exponentiated(rayleigh, a).named("burr_x", order=(a, lam))
