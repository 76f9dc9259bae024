"""Refuse a definition that is no distribution."""

from .density import Density


def check_distribution(density: Density) -> None:
    """Raise `InputError` with a point that shows a wrong mass or a falling cdf."""
