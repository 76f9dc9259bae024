"""Print the measured shares. Each miss, false alarm and lacking repair goes to standard error."""

import argparse
import statistics
import sys
from collections.abc import Sequence

from densym.papers import PAPERS, load_paper

from .measure import OTHER_PAPERS, REWRITE, TWO_TYPOS, Outcome, formulas_of, measure
from .typos import TYPOS


def row(label: str, outcomes: Sequence[Outcome]) -> str:
    changing = [each for each in outcomes if each.changes_value]
    harmless = [each for each in outcomes if each.changes_value is False]
    cells = [
        label,
        len(outcomes),
        len(changing),
        share(sum(each.is_caught for each in changing), len(changing)),
        share(sum(each.is_repaired for each in changing), len(changing)),
        f"{sum(each.is_caught for each in harmless)} of {len(harmless)}",
        f"{statistics.median(each.seconds for each in outcomes):.2f}",
    ]
    return f"| {' | '.join(map(str, cells))} |"


def share(count: int, total: int) -> str:
    return f"{count / total:.1%}" if total else ""


def table(outcomes: Sequence[Outcome]) -> str:
    groups = {kind: [each for each in outcomes if each.kind == kind] for kind in TYPOS}
    groups["**one typo**"] = [each for each in outcomes if each.kind in TYPOS]
    groups |= {kind: [o for o in outcomes if o.kind == kind] for kind in (TWO_TYPOS, REWRITE)}
    return "\n".join(
        [
            "| planted | formulas | value changed | caught | repaired | false alarms | median, s |",
            "|---|--:|--:|--:|--:|--:|--:|",
            *(row(label, group) for label, group in groups.items() if group),
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.auditor", description=__doc__)
    parser.add_argument("papers", nargs="*", help="default: the shipped papers and five others")
    parser.add_argument("--size", type=int, default=40, help="how many formulas to draw")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    papers = [load_paper(source) for source in options.papers or (*PAPERS, *OTHER_PAPERS)]
    outcomes = []
    for outcome in measure(formulas_of(papers), options.size, options.seed):
        outcomes.append(outcome)
        if outcome.complaint:
            place = f"{outcome.formula.paper.name} {outcome.formula.claim.id}, {outcome.kind}"
            forms = f"  right   {outcome.formula.printed}\n  planted {outcome.planted}"
            print(f"{outcome.complaint}: {place}\n{forms}", file=sys.stderr, flush=True)
    print(table(outcomes))


if __name__ == "__main__":
    main()
