"""The smallest edit that makes a failing formula hold."""

from ..case import Case
from ..results import Repair


def find_repair(case: Case) -> Repair | None:
    return None
