"""Finite and infinite sums of one index."""

from collections.abc import Callable
from itertools import pairwise

from flint import ctx

from .acceleration import levin, sidi
from .balls import UNKNOWN, ZERO, Ball, accurate_bits, tolerance, widened
from .convergence import Tail, flips, from_far_terms, from_first_terms
from .machine import Machine
from .outcomes import DIVERGES, NoValue, OutOfWork, Undefined, Unsettled

Term = Callable[[int], Ball]

_ZERO_PROBES = (1, 2, 3, 5, 9, 17, 65, 257, 4097, 2**20 + 1)
_MOST_TERMS = {"closed": 1500, "costly": 120}
_LONGEST_WINDOW = 140
_LONGEST_MIXED_WINDOW = 66


class _Starved(Exception):
    """Rounding, not truncation, limits the result."""

    def __init__(self, best: Ball) -> None:
        self.best = best


def finite_sum(machine: Machine, term: Term, count: int) -> Ball:
    def attempt(margin: int) -> Ball:
        total = sum(map(machine.with_margin(term, margin), range(count)), ZERO)
        if accurate_bits(total) < machine.goal:
            raise _Starved(total)
        return total

    return _with_enough_precision(machine, attempt)


def infinite_sum(machine: Machine, term: Term, label: str, closed_form: bool) -> Ball:
    """The sum of term(0), term(1), ...; `closed_form` says that far terms are cheap."""
    tail = from_far_terms(term) if closed_form else Tail("open")
    if tail.fate == "diverges":
        term(0)  # a pole in the very first term is the plainer fault
        raise Undefined(DIVERGES, label)
    if not closed_form:
        # Acceleration magnifies the errors of inner sums and integrals.
        term = machine.with_margin(term, machine.goal // 2 + 24)
    most = _MOST_TERMS["closed" if closed_form else "costly"]

    def attempt(margin: int) -> Ball:
        return _Series(machine, machine.with_margin(term, margin), label, tail).total(most)

    return _with_enough_precision(machine, attempt)


def _with_enough_precision(machine: Machine, attempt: Callable[[int], Ball]) -> Ball:
    """Repeat a sum that cancelled; `attempt` takes the bits by which its terms must improve."""
    best, extra, goal = None, 0, machine.goal
    for _ in range(3):
        try:
            if not extra:
                return attempt(0)
            with machine.sharper(extra):
                return attempt(extra)
        except _Starved as starved:
            if best is not None and best.is_finite() and not starved.best.rad() < best.rad() / 16:
                break
            best = starved.best
        except OutOfWork:
            if best is None:
                raise
            break
        bits = accurate_bits(best)
        extra += goal - bits + 32 if bits > 0 else ctx.prec + extra
    return best


class _Series:
    def __init__(self, machine: Machine, term: Term, label: str, tail: Tail) -> None:
        self._machine, self._term, self._label, self._tail = machine, term, label, tail
        self._decided = tail.fate != "open"
        self._small = tolerance(machine.goal + 2)
        self._terms: list[Ball] = []
        self._sums: list[Ball] = []
        self._limits: dict[int, list[Ball]] = {parts: [] for parts in (1, 2, 3)}
        self._best: Ball | None = None
        self._divergent_looks = 0

    def total(self, most_terms: int) -> Ball:
        try:
            return self._summed(most_terms)
        except OutOfWork:
            if self._best is None:
                raise
            return self._best

    def _summed(self, most_terms: int) -> Ball:
        total, checkpoint, index = ZERO, 8, 0
        while index < most_terms or self._tail.fate == "ends":
            term = self._term(index)
            index += 1
            if term.is_zero():
                if self._only_zeros_after(index - 1):
                    return self._checked(total)
                continue
            total += term
            if not total.is_finite():
                raise _Starved(total)
            self._terms.append(term)
            self._sums.append(total)
            if len(self._terms) == checkpoint and self._tail.fate != "ends":
                checkpoint += max(4 if most_terms < 200 else 8, checkpoint // 32 * 4)
                result = self._plain_limit()
                if result is None:
                    result = self._accelerated_limit()
                if result is not None:
                    return result
        if self._best is None:
            if self._terms and accurate_bits(self._terms[-1]) < 16:
                raise _Starved(UNKNOWN)
            raise Unsettled(f"{self._label} did not settle")
        return self._best

    def _checked(self, total: Ball) -> Ball:
        if accurate_bits(total) < self._machine.goal - 4:
            raise _Starved(total)
        return total

    def _only_zeros_after(self, index: int) -> bool:
        probes = _ZERO_PROBES[:3] if self._tail.fate == "ends" and self._terms else _ZERO_PROBES
        try:
            return all(self._term(index + step).is_zero() for step in probes)
        except OutOfWork:
            raise
        except NoValue:
            return False

    def _plain_limit(self) -> Ball | None:
        """The partial sum, once the terms fall quickly and no longer matter."""
        sizes = [term.abs_upper() for term in self._terms[-6:]]
        total = self._sums[-1]
        rest = sizes[-1].max(sizes[-2]) * len(self._terms)
        if not rest < (abs(total) * self._small).max(total.rad() * 64):
            return None
        lost_in_noise = all(accurate_bits(term) < 1 for term in self._terms[-6:])
        if lost_in_noise or sizes[-1] + sizes[-2] < (sizes[0] + sizes[1]) * 0.8:
            return self._checked(widened(total, rest))
        return None

    def _accelerated_limit(self) -> Ball | None:
        if not self._decided:
            self._tail = from_first_terms(self._terms)
            looks_divergent = self._tail.fate == "diverges"
            self._divergent_looks = self._divergent_looks + 1 if looks_divergent else 0
            if self._divergent_looks >= 3:
                raise Undefined(DIVERGES, self._label)
        start = self._regular_from()
        if len(self._terms) - start < 8:
            return None
        self._machine.spend(8 * (len(self._terms) - start))
        latest = levin(self._terms, self._sums, start)
        candidates = [self._with_error(1, latest)]
        if self._levin_stalls() and len(self._terms) - start <= _LONGEST_MIXED_WINDOW:
            self._machine.spend((len(self._terms) - start) ** 3 / 6)
            candidates += [
                self._with_error(parts, sidi(self._terms, self._sums, start, parts))
                for parts in (2, 3)
            ]
        if self._tail.fate != "converges":
            return None
        for candidate in candidates:
            if candidate.is_finite() and (self._best is None or candidate.rad() < self._best.rad()):
                self._best = candidate
        if self._best is None:
            if accurate_bits(latest) < 8 and len(self._limits[1]) > 2:
                raise _Starved(UNKNOWN)
            return None
        if accurate_bits(self._best) >= self._machine.goal:
            return self._best
        if not latest.rad() < self._best.rad() / 16 and not self._limits[2]:
            raise _Starved(self._best)
        return self._best if len(self._terms) - start > self._longest_window() else None

    def _longest_window(self) -> int:
        return _LONGEST_MIXED_WINDOW if self._limits[2] else _LONGEST_WINDOW - 1

    def _regular_from(self) -> int:
        """Where the terms start to follow the sign pattern of the tail."""
        terms, start = self._terms, len(self._terms) - 1
        wanted = self._tail.alternates
        if wanted is None:
            wanted = flips(terms[-2], terms[-1])
        least = max(0, len(terms) - _LONGEST_WINDOW)
        while start > least and flips(terms[start - 1], terms[start]) == wanted:
            start -= 1
        return start + 1 if start else 0

    def _levin_stalls(self) -> bool:
        limits = self._limits[1]
        if self._limits[2]:
            return True
        if len(limits) < 3:
            return False
        earlier, later = (abs(b.mid() - a.mid()) for a, b in pairwise(limits[-3:]))
        return bool(later > earlier / 30 and later > 100 * limits[-1].rad())

    def _with_error(self, parts: int, limit: Ball) -> Ball:
        """The limit, with an error from how the last three orders differ."""
        limits = self._limits[parts]
        limits.append(limit)
        if len(limits) < 3:
            return UNKNOWN
        earlier, later = (abs(b.mid() - a.mid()) for a, b in pairwise(limits[-3:]))
        if later < earlier / 100:
            return widened(limit, later.max(earlier * 1e-5))
        # Slow progress: what remains can be many times the last step.
        return widened(limit, (later + earlier) * len(self._terms))
