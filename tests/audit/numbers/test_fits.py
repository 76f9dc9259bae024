"""A small paper is computed with SciPy. It must hold as it is, and fail where it is altered."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

N = 40
X = stats.invweibull(2.5, scale=3).rvs(N, random_state=np.random.default_rng(1)).round(3)
Y = stats.invweibull(2.5, scale=2).rvs(30, random_state=np.random.default_rng(2)).round(3)
SETTING = f"""
[data]
d = {X.tolist()}
e = {Y.tolist()}
[law.IE]
at = {{ k = 1 }}
[law.E]
parameters = {{ r = "(0, oo)" }}
sf = "exp(-r*x)"
[law.twin]
parameters = {{ p = "(0, oo)", q = "(0, oo)" }}
sf = "exp(-p*q*x)"
"""


def loglik(k, s, x=X):
    return stats.invweibull.logpdf(x, k, scale=s).sum()


def maximise(function, start):
    options = {"xatol": 1e-9, "fatol": 1e-12}
    best = optimize.minimize(lambda t: -function(*t), start, method="Nelder-Mead", options=options)
    steps = 1e-4 * np.eye(len(start))
    signs = [(1, 1), (1, -1), (-1, 1), (-1, -1)]
    hessian = [
        [sum(a * b * function(*(best.x + a * h + b * g)) for a, b in signs) / 4e-8 for g in steps]
        for h in steps
    ]
    return best.x, -best.fun, np.linalg.inv(-np.array(hessian))


(K, S), L, COVARIANCE = maximise(loglik, [2, 3])
SE = np.sqrt(np.diag(COVARIANCE))
LAW = stats.invweibull(K, scale=S)
KS = stats.kstest(X, LAW.cdf)
NULL_S = N / np.sum(1 / X)
NULL_L = loglik(1, NULL_S)
RATE = 1 / X.mean()
RATE_L = stats.expon.logpdf(X, scale=X.mean()).sum()


def anderson(cdf):
    z, ranks = np.sort(cdf), np.arange(1, N + 1)
    return -N - np.mean((2 * ranks - 1) * np.log(z * (1 - z[::-1])))


def claim(name, **keys):
    lines = "".join(f"{key} = {value}\n" for key, value in keys.items())
    return f'[[claim]]\nid = "{name}"\n{lines}'


def row(**changes):
    keys = {
        "data": '"d"',
        "estimates": f"{{ k = {K:.4f}, s = {S:.4f} }}",
        "se": f"{{ k = {SE[0]:.4f}, s = {SE[1]:.4f} }}",
        "covariance": COVARIANCE.round(5).tolist(),
        "loglik": f"{L:.3f}",
        "minus_2_loglik": f"{-2 * L:.2f}",
        "aic": f"{4 - 2 * L:.3f}",
        "aicc": f"{4 - 2 * L + 12 / (N - 3):.3f}",
        "bic": f"{2 * np.log(N) - 2 * L:.3f}",
        "hqic": f"{4 * np.log(np.log(N)) - 2 * L:.3f}",
        "ad": f"{anderson(LAW.cdf(X)):.4f}",
        "cvm": f"{stats.cramervonmises(X, LAW.cdf).statistic:.4f}",
        "ks": f"{KS.statistic:.4f}",
        "pvalue": f"{KS.pvalue:.4f}",
        "intervals": f"{{ k = [{K - 1.96 * SE[0]:.3f}, {K + 1.96 * SE[0]:.3f}], "
        f's = "{S:.4f} ± {1.96 * SE[1]:.4f}" }}',
    }
    return claim("f", **keys | changes)


def rivals(ratio=2 * (L - NULL_L), df=1):
    estimates = f"{{ s = {NULL_S:.4f} }}"
    test = {"statistic": f"{ratio:.2f}", "pvalue": f"{stats.chi2.sf(ratio, df):.3e}"}
    return (
        claim("ie", fit='"IE"', data='"d"', estimates=estimates, loglik=f"{NULL_L:.3f}")
        + claim("lr", lr='["IE", "frechet"]', data='"d"', **test)
        + claim("rank", ranking='["frechet"]', data='"d"', by='["aic", "bic", "ks", "ad"]')
    )


def unconfirmed(found):
    return {name: each.verdict for name, each in found.items() if each.verdict != "confirmed"}


def test_a_correct_paper_is_confirmed(judged):
    found = judged(SETTING + row() + rivals())
    assert len(found) == 19
    assert unconfirmed(found) == {}


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("minus_2_loglik", f"{0.05 - 2 * L:.2f}"),
        ("aic", f"{4.01 - 2 * L:.3f}"),
        ("aicc", f"{4 - 2 * L:.3f}"),
        ("bic", f"{2 * np.log10(N) - 2 * L:.3f}"),
        ("hqic", f"{2 * np.log(np.log(N)) - 2 * L:.3f}"),
        ("ad", "0.9876"),
        ("cvm", "0.2345"),
        ("ks", f"{KS.statistic + 0.01:.4f}"),
        ("pvalue", f"{KS.pvalue - 0.1:.4f}"),
        ("se", f"{{ k = {SE[0]:.4f}, s = {1.3 * SE[1]:.4f} }}"),
        ("covariance", (COVARIANCE * [[1, -1], [-1, 1]]).round(5).tolist()),
        ("intervals", f"{{ k = [{K - SE[0]:.3f}, {K + SE[0]:.3f}] }}"),
        ("loglik", f"{L + 1:.3f}"),
    ],
)
def test_one_mistake_counts_once(judged, key, value):
    expected = {f"f-{key.replace('_', '-')}": "wrong"}
    assert unconfirmed(judged(SETTING + row(**{key: value}))) == expected


def test_criteria_that_follow_from_a_wrong_loglik_hold(judged):
    keys = {"estimates": f"{{ k = {K:.4f}, s = {S:.4f} }}", "loglik": "-50.00", "aic": "104.00"}
    found = judged(SETTING + claim("f", data='"d"', **keys))
    assert unconfirmed(found) == {"f-loglik": "wrong"}
    assert found["f-loglik"].counterexample.true == pytest.approx(L, abs=1e-5)
    assert "No parameters were found that give it" in found["f-loglik"].detail


def test_a_miscount_of_parameters_is_named(judged):
    found = judged(SETTING + row(aic=f"{6 - 2 * L:.3f}"))
    assert found["f-aic"].explanation == "it counts 3 parameters"


def test_normal_scores_are_a_convention(judged):
    scores = stats.zscore(stats.norm.ppf(LAW.cdf(X)), ddof=1)
    star = anderson(stats.norm.cdf(scores)) * (1 + 0.75 / N + 2.25 / N**2)
    found = judged(SETTING + row(ad=f"{star:.4f}"))["f-ad"]
    assert found.verdict == "confirmed"
    assert "normal-score" in found.detail


def test_an_optimiser_that_stopped_early_changes_the_conclusions(judged):
    stopped = claim(
        "f", data='"d"', estimates="{ k = 0.8, s = 2.5 }", loglik=f"{loglik(0.8, 2.5):.2f}"
    )
    ranking = claim("best", ranking='["IE"]', data='"d"')
    found = judged(SETTING + stopped + rivals().partition('[[claim]]\nid = "lr"')[0] + ranking)
    assert unconfirmed(found) == {"f-estimates": "wrong", "best": "wrong"}
    assert found["f-estimates"].counterexample.true == pytest.approx(L)
    assert "IE loses to frechet by AIC" in found["f-estimates"].consequence
    assert "frechet beats IE" in found["best"].consequence


@pytest.mark.parametrize(
    ("estimates", "printed", "cause"),
    [
        (f"k = {K:.4f}, s = {100 * S:.2f}", L - N * np.log(100), "observations times 100 "),
        (f"k = {K:.4f}, s = {S / 10:.5f}", L, "slipped decimal point"),
        (f"k = {S:.4f}, s = {K:.4f}", L, "k and s exchanged"),
    ],
)
def test_a_cause_is_found_for_estimates_and_loglik_together(judged, estimates, printed, cause):
    keys = {"estimates": f"{{ {estimates} }}", "loglik": f"{printed:.3f}"}
    found = judged(SETTING + claim("f", data='"d"', **keys))
    assert unconfirmed(found) == {"f-estimates": "wrong", "f-loglik": "wrong"}
    assert cause in found["f-estimates"].explanation
    assert found["f-loglik"].inherits == "f-estimates"


def test_estimates_out_of_range_are_wrong(judged):
    keys = {"estimates": "{ k = -2.50, s = 1.23 }", "loglik": "-70.1", "ks": "0.11"}
    found = judged(SETTING + claim("f", data='"d"', se="{ k = 0.1, s = 0.1 }", **keys))
    assert found["f-estimates"].verdict == found["f-loglik"].verdict == "wrong"
    assert found["f-ks"].verdict == found["f-se"].verdict == "inconclusive"


def test_standard_errors_on_a_ridge_do_not_exist(judged):
    keys = {"estimates": f"{{ p = 2.0000, q = {RATE / 2:.5f} }}", "se": "{ p = 0.1, q = 0.02 }"}
    found = judged(SETTING + claim("t", fit='"twin"', data='"d"', **keys))
    assert unconfirmed(found) == {"t-se": "wrong"}
    assert "singular" in found["t-se"].detail


def test_the_degrees_of_freedom_behind_a_p_value_are_named(judged):
    found = judged(SETTING + row() + rivals(df=2))
    assert unconfirmed(found) == {"lr-pvalue": "wrong"}
    assert "2 degrees of freedom" in found["lr-pvalue"].explanation


def test_a_p_value_that_follows_from_a_wrong_statistic_holds(judged):
    assert unconfirmed(judged(SETTING + row() + rivals(ratio=12.5))) == {"lr-statistic": "wrong"}


def test_a_criterion_stands_in_for_the_loglik_and_may_be_padded(judged):
    keys = {"fit": '"E"', "data": '"d"', "estimates": f"{{ r = {RATE:.4f} }}"}
    keys |= {"aic": f"{2 - 2 * RATE_L:.1f}000"}
    assert unconfirmed(judged(SETTING + claim("e", padded="true", **keys))) == {}
    assert unconfirmed(judged(SETTING + claim("e", **keys))) == {"e-aic": "wrong"}


def test_without_data_the_arithmetic_is_checked(judged):
    found = judged(claim("f", n=30, loglik=-100.5, aic=205.0, bic=209.9))
    assert {name: each.verdict for name, each in found.items()} == {
        "f-aic": "confirmed",
        "f-bic": "wrong",
    }


def test_a_missing_premise_is_named(judged):
    found = judged(SETTING + claim("f", data='"d"', loglik=-70.1))["f"]
    assert found.verdict == "inconclusive"
    assert "no estimates of frechet for d" in found.detail


@pytest.mark.parametrize(("narrowing", "verdict"), [(1, "confirmed"), (0.5, "wrong")])
def test_two_samples_and_their_reliability(judged, narrowing, verdict):
    theta, joint, covariance = maximise(lambda k, a, b: loglik(k, a) + loglik(k, b, Y), [2, 3, 2])

    def reliability(t):
        first, second = (stats.invweibull(t[0], scale=s) for s in t[1:])
        return integrate.quad(lambda x: first.pdf(x) * second.cdf(x), 0, np.inf)[0]

    r, slopes = reliability(theta), optimize.approx_fprime(theta, reliability, 1e-5)
    margin = narrowing * 1.96 * np.sqrt(slopes @ covariance @ slopes)
    distance = stats.kstest(Y, stats.invweibull(theta[0], scale=theta[2]).cdf).statistic
    both = claim(
        "two",
        data='["d", "e"]',
        estimates="{{ k = {:.4f}, s1 = {:.4f}, s2 = {:.4f} }}".format(*theta),
        loglik=f"{joint:.3f}",
        aic=f"{6 - 2 * joint:.3f}",
        reliability=f"{r:.4f}",
        intervals=f"{{ reliability = [{r - margin:.4f}, {r + margin:.4f}] }}",
        interval_lengths=f"{{ reliability = {2 * margin:.4f} }}",
    )
    found = judged(SETTING + both + claim("y", data='"e"', ks=f"{distance:.4f}"))
    assert found.pop("two-intervals").verdict == verdict
    assert unconfirmed(found) == {}
