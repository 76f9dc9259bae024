import pytest

from densym.audit.judge import judge
from densym.papers import load_paper

FRECHET = """
[density]
name = "frechet"
parameters = { k = "(0, oo)", s = "(0, oo)" }
cdf = "exp(-(s/x)^k)"
"""


@pytest.fixture
def judged(tmp_path):
    """The judgements of some claims by id. The density is Frechet's unless another is given."""

    def run(claims, density=FRECHET, rerun=False):
        path = tmp_path / "paper.toml"
        path.write_text(density + claims, encoding="utf-8")
        paper = load_paper(path)
        return {claim.id: judge(claim, paper, rerun).judgement for claim in paper.claims}

    return run
