"""Whether a paper's choice of model survives a refit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise, product

from scipy.special import chdtrc

from ...papers.numbers import CRITERIA, DISTANCES, STATISTICS, Model, Ranking, RatioTest
from ...papers.paper import Paper
from ..results import Cell, Counterexample, Judgement, Verdict
from .outcome import Undecidable, enumerated, shown
from .record import Record, fitted_models

SIGNIFICANCE = 0.05
# Closer than these, two models tie: on the scale of -2 log L, and as a share of a distance.
_TIED_CRITERIA = 0.1
_TIED_DISTANCES = 0.02


def judge_ranking(ranking: Ranking, paper: Paper) -> Judgement:
    pairs = list(_pairs(ranking, paper))
    if not pairs:
        raise Undecidable("the file has no other fit to these data")
    models = list(dict.fromkeys(model for pair in pairs for model in pair))
    cells, upsets = [], []
    for measure in ranking.by:
        scores = {model: _refitted(Record(paper, model), measure) for model in models}
        for better in dict.fromkeys(pair[0] for pair in pairs):
            rivals = sorted((b for a, b in pairs if a == better), key=lambda model: scores[model])
            winners = [model for model in rivals if _beats(measure, scores[model], scores[better])]
            rival = (winners or rivals)[0]
            sign = -0.5 if measure == "loglik" else 1
            true = ", ".join(f"{m.name} {shown(sign * scores[m][0])}" for m in (better, rival))
            cells.append(
                Cell({"by": _label(measure)}, f"{better.name} is better", true, not winners)
            )
            if winners:
                upsets.append((f"{rival.name} beats {better.name}", measure))
    lost = [measure for measure in ranking.by if any(measure == m for _, m in upsets)]
    kept = [measure for measure in ranking.by if measure not in lost]
    outcomes = (f"{verb} by {_listed(by)}" for verb, by in (("fails", lost), ("holds", kept)) if by)
    detail = f"With all {len(models)} models refitted, the ranking {', and '.join(outcomes)}."
    if not upsets:
        return Judgement(Verdict.CONFIRMED, detail, cells=tuple(cells))
    first = next(cell for cell in cells if not cell.agrees)
    changes = dict.fromkeys(
        f"{upset} by {_listed(m for other, m in upsets if other == upset)}" for upset, _ in upsets
    )
    return Judgement(
        Verdict.WRONG,
        detail,
        Counterexample({}, first.printed, f"{first.inputs['by']}: {first.true}"),
        cells=tuple(cells),
        consequence=f"After a refit, {'; '.join(changes)}.",
    )


def overturned(record: Record) -> str:
    """What changes in the paper's rankings and tests when this fit alone is at its maximum."""
    changes: list[str] = []
    for claim in record.paper.claims:
        try:
            if isinstance(claim.body, Ranking):
                changes += _upsets(claim.body, record)
            elif isinstance(claim.body, RatioTest):
                changes += _reversal(claim.body, record)
        except Undecidable:
            continue
    if not changes:
        return ""
    maximum = shown(record.likelihood.maximum)
    listed = "; ".join(dict.fromkeys(changes))
    return f"With the refitted log-likelihood of {record.model.name}, {maximum}, {listed}."


def ratio_p_value(statistic: float, df: int) -> float:
    return float(chdtrc(df, max(statistic, 0)))


def _pairs(ranking: Ranking, paper: Paper) -> Iterator[tuple[Model, Model]]:
    """Each model with one that it is said to beat."""
    tiers = list(ranking.tiers)
    if len(tiers) == 1:
        tiers.append(tuple(m for m in fitted_models(paper, tiers[0][0]) if m not in tiers[0]))
    for upper, lower in pairwise(tiers):
        yield from product(upper, lower)


def _refitted(record: Record, measure: str) -> tuple[float, ...]:
    """The measure under each of its conventions; smaller is better."""
    likelihood = record.likelihood
    if measure not in DISTANCES:
        return _badness(record, measure, likelihood.maximum)
    if likelihood.refit.status == "failed":
        raise Undecidable(f"the refit of {record.model.name} found no maximum")
    return tuple(likelihood.distances(likelihood.refit.estimates, measure).values())


def _badness(record: Record, measure: str, loglik: float) -> tuple[float, ...]:
    """With the parameters counted as the paper does, and with those that data can determine."""
    statistic = "minus_2_loglik" if measure == "loglik" else measure
    return tuple(record.stated(statistic, loglik, size) for size in (record.size, record.rank))


def _beats(measure: str, one: tuple[float, ...], other: tuple[float, ...]) -> bool:
    """Whether one is clearly better under every convention."""
    return all(
        a < b * (1 - _TIED_DISTANCES) if measure in DISTANCES else a < b - _TIED_CRITERIA
        for a, b in zip(one, other, strict=True)
    )


def _label(measure: str) -> str:
    return STATISTICS[measure].removesuffix(" statistic")


def _listed(measures: Iterable[str]) -> str:
    return enumerated(map(_label, measures))


def _logliks(pair: tuple[Model, Model], mended: Record) -> Iterator[list[tuple[Record, float]]]:
    """The pair's log-likelihoods as printed, and then with one of them refitted."""
    records = [Record(mended.paper, model) for model in pair]
    printed = [(record, record.printed_loglik()) for record in records]
    yield printed
    yield [(r, r.likelihood.maximum if r.model == mended.model else value) for r, value in printed]


def _upsets(ranking: Ranking, mended: Record) -> Iterator[str]:
    for measure in [each for each in ranking.by if each in CRITERIA] or {"loglik"} & {*ranking.by}:
        losses: dict[str, list[str]] = {}
        for pair in (pair for pair in _pairs(ranking, mended.paper) if mended.model in pair):
            before, after = (
                _beats(measure, *(_badness(r, measure, value) for r, value in reversed(both)))
                for both in _logliks(pair, mended)
            )
            if after and not before:
                losses.setdefault(pair[0].name, []).append(pair[1].name)
        for loser, winners in losses.items():
            yield f"{loser} loses to {enumerated(winners)} by {STATISTICS[measure]}"
        if losses:
            return


def _reversal(test: RatioTest, mended: Record) -> Iterator[str]:
    if mended.model in (test.null, test.full):
        before, after = (
            ratio_p_value(2 * (full - null), test.df) < SIGNIFICANCE
            for (_, null), (_, full) in _logliks((test.null, test.full), mended)
        )
        if before != after:
            change = "rejects" if after else "no longer rejects"
            yield f"the LR test {change} {test.null.name} at {SIGNIFICANCE:.0%}"
