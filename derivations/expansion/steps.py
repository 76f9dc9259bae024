"""The record of how a formula was reached, or why it was not."""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class Step:
    """One move, named in `rule`: `left` equals `right` where the `conditions` hold."""

    rule: str
    left: sp.Expr
    right: sp.Expr
    conditions: tuple[sp.Basic, ...] = ()


class Obstacle(Exception):
    """No series was found. `fundamental` says that the method fails, not just the table."""

    def __init__(self, reason: str, fundamental: bool = False) -> None:
        super().__init__(reason)
        self.fundamental = fundamental


def spelled(formula: sp.Basic) -> str:
    """A small formula as users type it."""
    return str(formula).replace("**", "^")
