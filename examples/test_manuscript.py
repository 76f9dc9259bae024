"""Keeps a manuscript's formulas checked: one pytest case for each claim of a paper file."""

from pathlib import Path

import pytest

from densym.audit import audit
from densym.papers import load_paper
from densym.reports import finding_text

PAPER = Path(__file__).with_name("burr_x.toml")


@pytest.mark.parametrize("claim_id", [claim.id for claim in load_paper(PAPER).claims])
def test_claim(claim_id):
    (paper,) = audit(PAPER, only=[claim_id]).papers
    (claim,) = paper.claims
    assert not claim.verdict.fails, finding_text(paper.name, claim)
