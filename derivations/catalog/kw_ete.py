"""Kumaraswamy Erlang-truncated exponential."""

from ..generators import kumaraswamy_g
from ..ranges import positive
from .baselines import erlang_truncated_exponential

alpha, theta, beta, lam = positive("alpha theta beta lambda")

baseline = erlang_truncated_exponential(beta, lam)
kw_ete = kumaraswamy_g(baseline, theta, alpha).named("kw_ete", order=(alpha, theta, beta, lam))
