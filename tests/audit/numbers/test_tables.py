import numpy as np
import pytest
from scipy import stats

SAMPLE = [0.62, 0.91, 1.07, 1.33, 1.58, 2.04, 2.71, 4.9]
ROWS = [(5.5, 1.5), (6.5, 0.7), (9.0, 2.0)]


def table(header, cell, extra=""):
    lines = (f"{k} {s} {cell(stats.invweibull(k, scale=s))}" for k, s in ROWS)
    text = "\n".join([f"k s {header}", *lines])
    return f'[[claim]]\nid = "t"\n{extra}\ntable = """\n{text}\n"""\n'


def single(of, at, printed, extra=""):
    return f'[[claim]]\nid = "c"\nof = "{of}"\nat = {{ {at} }}\nprinted = "{printed}"\n{extra}\n'


def test_each_column_is_a_claim(judged):
    found = judged(
        table(
            "mean moment(2) shannon",
            lambda law: f"{law.mean():.5f} {law.moment(2) + 0.002:.4f} {law.entropy():.3f}",
        )
    )
    verdicts = {name: each.verdict for name, each in found.items()}
    assert verdicts == {"t-mean": "confirmed", "t-moment-2": "wrong", "t-shannon": "confirmed"}
    witness = found["t-moment-2"].counterexample
    assert witness.at == {"k": 5.5, "s": 1.5}
    assert witness.true == pytest.approx(stats.invweibull(5.5, scale=1.5).moment(2))


# The cdf there is exp(-1/4) = 0.77880078...
@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ("0.779", "confirmed"),
        ("0.778", "confirmed"),
        ("0.780", "wrong"),
        ("0.777", "wrong"),
        ("7.788e-1", "confirmed"),
        ("0.7789", "wrong"),
        ("0.77880078307140486824517", "confirmed"),
        ("0.77880078307140486824519", "wrong"),
    ],
)
def test_a_number_is_held_to_its_digits(judged, printed, verdict):
    assert judged(single("cdf(x)", "k = 2, s = 1, x = 2", printed))["c"].verdict == verdict


@pytest.mark.parametrize(("printed", "holds"), [("0.5000", 1), ("0.4999", 0), ("0.5001", 0)])
def test_an_exact_value_admits_no_neighbour(judged, printed, holds):
    found = judged(single("cdf(x)", 'k = 2, s = 3, x = "median"', printed))
    assert found["c"].verdict.holds == holds


@pytest.mark.parametrize(
    ("scale", "extra", "verdict"),
    [
        (0.00254, "", "confirmed"),
        (0.00257, "", "wrong"),
        (0.00254, "rounded = false", "wrong"),
        (0.00254, 'rounded = ["k"]', "confirmed"),
        (0.00254, "rounded = []", "wrong"),
    ],
)
def test_rounded_inputs_count(judged, scale, extra, verdict):
    printed = f"{stats.invweibull(3, scale=scale).mean():.7f}"
    assert judged(single("mean", "k = 3, s = 0.0025", printed, extra))["c"].verdict == verdict


def test_the_maximum_inside_the_rounding_is_found(judged):
    k, _, s = stats.invweibull.fit(SAMPLE, floc=0)
    highest = stats.invweibull.logpdf(SAMPLE, k, scale=s).sum()
    at, data = f"k = {k:.1f}, s = {s:.1f}", f'data = "d"\n[data]\nd = {SAMPLE}'
    assert judged(single("loglik", at, f"{highest:.5f}", data))["c"].verdict == "confirmed"
    assert judged(single("loglik", at, f"{highest + 0.001:.5f}", data))["c"].verdict == "wrong"


def test_rescaled_data_are_named(judged):
    printed = stats.invweibull.logpdf(10 * np.array(SAMPLE), 1.8, scale=12.345).sum()
    data = f'data = "d"\n[data]\nd = {SAMPLE}'
    found = judged(single("loglik", "k = 1.800, s = 12.345", f"{printed:.3f}", data))["c"]
    assert found.verdict == "wrong"
    assert "times 10 " in found.explanation


@pytest.mark.parametrize(
    ("printed", "cause"),
    [
        ("7.7880", "slipped decimal point"),
        ("0.7878", "transposed digits"),
        ("-0.7788", "wrong sign"),
        ("0.7188", "one wrong digit"),
    ],
)
def test_slips_are_named(judged, printed, cause):
    assert cause in judged(single("cdf(x)", "k = 2, s = 1, x = 2", printed))["c"].explanation


def test_no_cause_is_invented(judged):
    found = judged(single("cdf(x)", "k = 2, s = 1, x = 2", "0.6123"))["c"]
    assert (found.verdict, found.explanation) == ("wrong", "")


def test_a_misprinted_input_is_named(judged):
    printed = stats.invweibull(5.8, scale=1.5).mean()
    found = judged(f'[[claim]]\nid = "t"\ntable = """\nk s mean\n5.3 1.5 {printed:.5f}\n"""')
    assert "k = 5.8" in found["t"].explanation


def test_another_convention_is_named(judged):
    found = judged(table("kurtosis", lambda law: f"{float(law.stats('k')):.3f}"))["t"]
    assert found.verdict == "wrong"
    assert "excess kurtosis" in found.explanation


def test_a_table_inherits_the_papers_misprinted_formula(judged):
    formula = """
[[claim]]
id = "eq-4"
of = "moment(r)"
given = { k = "(4, oo)" }
printed = "s*gamma(1 - r/k)"
"""
    column = table("moment(2)", lambda law: f"{law.moment(2) / law.kwds['scale']:.4f}")
    assert judged(formula + column)["t"].inherits == "eq-4"


def test_statistics_may_come_from_the_printed_moments(judged):
    def cells(law):
        first, second = round(law.mean(), 3), round(law.moment(2), 3)
        return f"{first:.3f} {second:.3f} {second - first**2:.6f}"

    assert judged(table("mean moment(2) variance", cells))["t-variance"].verdict == "confirmed"


def test_a_missing_moment_and_an_illegible_cell_are_no_evidence(judged):
    mean = stats.invweibull(3).mean()
    text = f"k s mean\n0.5 1 12.3\n-2 1 0.5\n2 1 ?\n3 1 {mean:.4f}"
    found = judged(f'[[claim]]\nid = "t"\ntable = """\n{text}\n"""')["t"]
    assert (found.verdict, found.passed_over) == ("confirmed", 2)


def test_a_transposed_latex_table_on_the_real_line(judged):
    density = """
[density]
support = "(-oo, oo)"
parameters = { mu = "(-oo, oo)" }
cdf = "exp(-exp(mu - x))"
"""
    low, high = stats.gumbel_r(-2).ppf([0.1, 0.9])
    claims = rf"""
[[claim]]
id = "t"
at = {{ mu = -2 }}
transposed = true
columns = {{ Q = "quantile(u)" }}
table = '''
u & 0.1 & 0.9 \\ \hline
Q & ${low:.4f}$ & {high:.4f} \\
'''
"""
    found = judged(claims, density)["t"]
    assert (found.verdict, len(found.cells)) == ("confirmed", 2)
