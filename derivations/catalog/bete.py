"""Beta Erlang-truncated exponential (Shrahili et al., 2021)."""

from ..generators import beta_g
from ..ranges import positive
from .baselines import erlang_truncated_exponential

alpha, theta, a, b = positive("alpha theta a b")

bete = beta_g(erlang_truncated_exponential(alpha, theta), a, b).named("bete")
