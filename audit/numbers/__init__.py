"""Verdicts on printed numbers: tables, fits and statistics."""

from ...papers.paper import Claim, Paper
from ..results import Judgement, Verdict


def judge_numbers(claim: Claim, paper: Paper, rerun: bool) -> Judgement:
    return Judgement(Verdict.INCONCLUSIVE, "")


def work_group(claim: Claim) -> str:
    """Claims of one group run in one process, in the file's order."""
    return claim.id
