import pytest

from densym.audit import audit

EXPONENTIATED_LOMAX = """
[density]
name = "exp_lomax"
parameters = { a = "(0, oo)", k = "(0, oo)", s = "(0, oo)" }
cdf = "G^a"

[let]
G = "1 - (1 + x/s)^(-k)"

[given]
a2 = "(0, oo)"

[law.other]
at = { a = "a2" }
"""


@pytest.fixture
def paper_file(tmp_path):
    """Write a paper on a density outside the catalogue, with a claim for each piece of TOML."""

    def write(*claims, header=EXPONENTIATED_LOMAX):
        entries = [f'[[claim]]\nid = "c{k}"\n{text}\n' for k, text in enumerate(claims, 1)]
        path = tmp_path / "paper.toml"
        path.write_text("\n".join([header, *entries]), encoding="utf-8")
        return path

    return write


@pytest.fixture
def judged(paper_file):
    """The judgement on one claim."""

    def judge(claim, **options):
        return audit(paper_file(claim, **options), jobs=1).papers[0].claims[0].judgement

    return judge
