"""Source lines that are already as a formatter would leave them."""

import math
from collections.abc import Sequence

WIDTH = 100
INDENT = "    "
# By this first line densym knows the files that it may replace.
BANNER = "# Written by `densym generate` from the definition below. Do not edit: generate it again."


def bracketed(head: str, items: Sequence[str], tail: str = "", *, is_tuple: bool = False) -> str:
    """head(items)tail on one line if it fits, else one item a line. `head` holds the indent."""
    inside = ", ".join(items) + ("," if is_tuple and len(items) == 1 else "")
    if len(line := f"{head}({inside}){tail}") <= WIDTH:
        return line
    margin = head[: len(head) - len(head.lstrip())]
    return "\n".join([f"{head}(", *(f"{margin}{INDENT}{i}," for i in items), f"{margin}){tail}"])


def literal(number: float) -> str:
    if math.isinf(number):
        return "np.inf" if number > 0 else "-np.inf"
    return repr(number + 0.0).replace("e+", "e")
