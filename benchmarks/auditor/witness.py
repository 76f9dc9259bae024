"""Whether a typo changes a formula's value, decided apart from the judge.

The judge compares a formula with its true side in ball arithmetic. Here it is compared with the
formula before the typo, in SciPy's floats, with series cut off and integrals by a fixed rule.
"""

from itertools import chain, islice

import numpy as np

from densym.audit import plans
from densym.audit.repair import approximate
from densym.audit.setting import Setting
from densym.papers.formula import Node
from densym.papers.paper import Claim

_SEED, _POINTS = 7, 6
_CHANGED, _SAME = 1e-6, 1e-10


def changes_value(claim: Claim, of: Node, right: Node, typo: Node) -> bool | None:
    """None when floats cannot tell."""
    setting = Setting(claim, [of, right, typo])
    generic = islice(plans.generic_points(setting, _SEED), _POINTS)
    gaps = []
    for point in chain(plans.terminating_points(setting, _SEED), generic):
        (before,), (after,) = approximate([right, typo], claim.scope, [point])
        if np.isfinite(before):
            gaps.append(abs(after - before) / (abs(before) or 1))
            if not gaps[-1] < _CHANGED:
                return True
    return False if len(gaps) >= _POINTS // 2 and max(gaps) < _SAME else None
