import re
from pathlib import Path

PAGE = Path(__file__).parents[3] / "docs" / "tables-and-fits.md"


def test_the_examples_of_the_manual_are_one_paper_that_holds(judged):
    blocks = re.findall(r"```toml\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    found = judged("\n".join(blocks), density="", rerun=True)
    assert {"table-1-m2", "table-2-frechet-loglik", "lr-pvalue", "table-4-bias-k"} <= found.keys()
    assert {name: each.detail for name, each in found.items() if not each.verdict.holds} == {}
