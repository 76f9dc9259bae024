"""Which findings only repeat an earlier mistake. Each formula here was derived on paper."""

from densym.audit import audit

HEAD = """
[density]
parameters = { k = "(0, oo)", b = "(0, oo)" }
sf = "exp(-b*x^k)"
"""


def inheritance(paper_file, *claims):
    """For each (of, printed), all of them false: the position of its source, or None."""
    tables = (f'of = "{of}"\nprinted = "{printed}"' for of, printed in claims)
    findings = audit(paper_file(*tables, header=HEAD), jobs=1).findings
    assert len(findings) == len(claims)
    positions = {each.id: position for position, each in enumerate(findings)}
    return [positions.get(each.judgement.inherits) for each in findings]


def test_derivatives_of_a_misprinted_loglikelihood(paper_file):
    assert inheritance(
        paper_file,
        ("loglik", "n*log(k) + 2*n*log(b) + (k - 1)*sum_i(log(x)) - b*sum_i(x^k)"),
        ("score(b)", "2*n/b - sum_i(x^k)"),
        ("hessian(b, b)", "-2*n/b^2"),
        ("hessian(b, k)", "sum_i(x^k*log(x))"),
    ) == [None, 0, 0, None]


def test_a_hessian_element_from_a_misprinted_score(paper_file):
    assert inheritance(
        paper_file,
        ("score(b)", "n/b - sum_i(x^(k - 1))"),
        ("hessian(k, b)", "-sum_i(x^(k - 1)*log(x))"),
    ) == [None, 0]


def test_what_follows_from_a_misprinted_density(paper_file):
    assert inheritance(
        paper_file,
        ("pdf(x)", "b*k*x^k*exp(-b*x^k)"),
        ("hazard(x)", "k*b*x^k"),
        ("mean", "gamma(1 + 2/k)/b^(2/k)"),
        ("score(k)", "n/k - sum_i(log(x)) - b*sum_i(x^k*log(x))"),
    ) == [None, 0, 0, None]


def test_the_inverse_of_a_misprinted_cdf(paper_file):
    assert inheritance(
        paper_file,
        ("cdf(x)", "1 - exp(-x^k/b)"),
        ("quantile(u)", "(-b*log(1 - u))^(1/k)"),
    ) == [None, 0]


def test_a_lemma_used_inside_a_theorem(paper_file):
    lemma = "(EulerGamma - log(b))/k"
    assert inheritance(
        paper_file,
        ("E(log(x))", lemma),
        ("shannon", f"1 - log(k*b) - (k - 1)*({lemma})"),
    ) == [None, 0]


def test_a_further_mistake_makes_a_finding_of_its_own(paper_file):
    assert inheritance(
        paper_file,
        ("pdf(x)", "b*k*x^k*exp(-b*x^k)"),
        ("hazard(x)", "b*x^k"),
    ) == [None, None]


def test_two_lost_signs_are_two_mistakes(paper_file):
    assert inheritance(
        paper_file,
        ("hessian(b, b)", "n/b^2"),
        ("hessian(b, k)", "sum_i(x^k*log(x))"),
    ) == [None, None]


def test_the_same_divergent_expansion(paper_file):
    series = "Sum((-1)^(j + 1)*gamma(j + 1)/(j*b^j), (j, 1, oo))"
    assert inheritance(
        paper_file,
        ("E(log(1 + x^k))", series),
        ("E(log(x*(1 + x^k)))", f"{series} - (EulerGamma + log(b))/k"),
    ) == [None, 0]
