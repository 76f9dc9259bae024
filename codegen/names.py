"""Python names for a density's parameters."""

import keyword
from collections.abc import Iterable, Sequence

# The other arguments of the public functions, and the names that a formula's body needs.
_PUBLIC = ("x", "size", "rng")
_LOCAL = ("x", "v", "np", "special", "order", "dot", "ones", "n", "sum", "total", "l", "O", "I")
_LONGEST_LOCAL = 12


def public_names(declared: Sequence[str]) -> list[str]:
    wishes = ["lam" if name == "lambda" and "lam" not in declared else name for name in declared]
    return _distinct(wishes, _PUBLIC)


def local_names(public: Sequence[str]) -> list[str]:
    """Names inside the formulas, short enough that any operation fits on a line."""
    return _distinct([name[:_LONGEST_LOCAL] for name in public], _LOCAL)


def _distinct(wishes: Sequence[str], reserved: Iterable[str]) -> list[str]:
    taken = {*reserved, *keyword.kwlist}
    names: list[str] = []
    for wish in wishes:
        name = wish
        while name in taken or (name != wish and name in wishes):
            name += "_"
        taken.add(name)
        names.append(name)
    return names
