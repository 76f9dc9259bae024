"""Beta exponentiated power Lindley (Pararai, Warahena-Liyanage and Oluyede, 2015)."""

from ..generators import beta_g, exponentiated
from ..ranges import positive
from .baselines import power_lindley

alpha, beta, omega, a, b = positive("alpha beta omega a b")

law = beta_g(exponentiated(power_lindley(alpha, beta), omega), a, b)
bepl = law.named("bepl", order=(alpha, beta, omega, a, b))
