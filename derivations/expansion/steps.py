"""The record of how a formula was reached."""

from dataclasses import dataclass

import sympy as sp


@dataclass(frozen=True)
class Step:
    """One move, named in `rule`: `left` equals `right` where the `conditions` hold."""

    rule: str
    left: sp.Expr
    right: sp.Expr
    conditions: tuple[sp.Basic, ...] = ()
