import numpy as np
import pytest

RAYLEIGH = """
[density]
parameters = { r = "(0, oo)" }
sf = "exp(-r*x^2)"
"""


def study(header, rows):
    text = "\n".join([header, *rows])
    return f'[[claim]]\nid = "s"\nat = {{ r = 2 }}\nreplicates = 1000\ntable = """\n{text}\n"""'


def exact_row(n, spread=1):
    """The estimate is n over a gamma variate, whose moments are known."""
    mean = 2 * n / (n - 1)
    sd = spread * mean / np.sqrt(n - 2)
    return f"{n} r {mean:.4f} {mean - 2:.4f} {sd:.4f} {np.hypot(mean - 2, sd):.4f} 0.950"


HEADER = "n parameter mean bias sd rmse coverage"


def verdicts(found):
    return {name.removeprefix("s-"): each.verdict for name, each in found.items()}


def test_without_a_rerun_only_what_follows_is_confirmed(judged):
    found = judged(study(HEADER, map(exact_row, (20, 80))), RAYLEIGH)
    assert verdicts(found) == {
        "mean": "confirmed",
        "bias": "confirmed",
        "sd": "inconclusive",
        "rmse": "confirmed",
        "coverage": "inconclusive",
    }


def test_a_rerun_confirms_a_true_table(judged):
    found = judged(study(HEADER, map(exact_row, (20, 80))), RAYLEIGH, rerun=True)
    assert set(verdicts(found).values()) == {"confirmed"}


def test_a_rerun_refutes_a_consistent_but_false_table(judged):
    found = verdicts(judged(study(HEADER, [exact_row(50, spread=2)]), RAYLEIGH, rerun=True))
    assert [name for name, verdict in found.items() if verdict == "wrong"] == ["sd", "rmse"]


@pytest.mark.parametrize(
    ("header", "rows", "failing"),
    [
        ("n mean(r) bias(r)", ["20 2.105 0.150"], "bias-r"),
        ("n mean(r) rmse(r)", ["20 2.300 0.250"], "rmse-r"),
        ("n bias(r) sd(r) mse(r)", ["20 0.300 0.400 0.500"], "mse-r"),
        ("n mean(r) sd(r)", ["20 -0.5 0.4"], "r"),
        ("n mean(r) sd(r)", ["20 1.8 0.4", "80 1.6 0.2", "320 1.5 0.1"], "r"),
        ("n width(r) coverage(r)", ["20 1.5 950"], "coverage-r"),
    ],
)
def test_numbers_that_cannot_hold_together(judged, header, rows, failing):
    found = verdicts(judged(study(header, rows), RAYLEIGH))
    assert [name for name, verdict in found.items() if verdict == "wrong"] == [failing]


def test_a_large_bias_that_shrinks_is_no_finding(judged):
    rows = ["20 2.4 0.2", "80 2.1 0.05", "320 2.025 0.012"]
    assert "wrong" not in verdicts(judged(study("n mean(r) sd(r)", rows), RAYLEIGH)).values()
