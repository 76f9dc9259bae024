"""Poisson exponentiated Erlang-truncated exponential (J. Stat. Appl. Probab. 7(2))."""

from ..generators import exponentiated, poisson_compound
from ..ranges import positive
from .baselines import erlang_truncated_exponential

theta, alpha, beta, lam = positive("theta alpha beta lambda")

subsystem = exponentiated(erlang_truncated_exponential(beta, lam), alpha)
peete = poisson_compound(subsystem, theta).named("peete", order=(theta, alpha, beta, lam))
