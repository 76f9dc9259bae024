"""Beta flexible Weibull (El-Desouky, Mustafa and Al-Garash, arXiv:1703.05757)."""

from ..generators import beta_g
from ..ranges import positive
from .baselines import flexible_weibull

alpha, beta, p, q = positive("alpha beta p q")

bfw = beta_g(flexible_weibull(alpha, beta), p, q).named("bfw")
