"""LaTeX as authors write it, against the plain formula that it means."""

import pytest

from densym.derivations import InputError
from densym.papers.formula import parse
from tests.papers.reading import meaning, read, setting

LET = {
    "G": "1 - exp(-lambda*x)",
    "z": r"z = (x/\theta)^\alpha",
    "H_i": r"\frac{x_i}{1 + \alpha x_i}",
    "g": r"g(x; \lambda) = \lambda e^{-\lambda x}",
    "C": r"C(\theta) = e^\theta - 1",
    "A": "alpha + beta",
    "w_j": r"(-1)^j \binom{a-1}{j}",
    "v": r"v_{j,k} = \frac{j+1}{k+2}",
}
NOTATION = {r"\psi_p(u)": "digamma(u)", r"\bar{\alpha}": "1 - alpha", r"\beta^*": r"2\beta"}
PAPER = setting("a b c lambda theta gamma r t y a1 rate x_m xi", LET, NOTATION)


def lines(table):
    return [
        tuple(part.strip() for part in line.split(" @ ")) for line in table.strip().splitlines()
    ]


READINGS = r"""
\lambda(1-e^{-x}) @ lambda*(1 - exp(-x))
\gamma x^{\gamma-1} + \gamma(1-x) @ gamma*x^(gamma - 1) + gamma*(1 - x)
ab\theta x^2y @ a*b*theta*x^2*y
2\alpha\beta-3.5x+.5 @ 2*alpha*beta - 3.5*x + 0.5
a \times b \cdot c * x . y @ a*b*c*x*y
-x^2 + a \times -b @ -(x^2) - a*b
a/b + x^{1/a-1} + (a/b)c + a/b \cdot c + a/b/c @ a/b + x^(1/a - 1) + 2*a*c/b + a/(b*c)
λ(1 − e^{−λx})² × α @ lambda*(1 - exp(-lambda*x))^2*alpha
\frac12 + \frac1x + \dfrac{a}b + \tfrac\alpha2 + {a \over b+1} @ 1/2 + 1/x + a/b + alpha/2 + a/(b + 1)
\sqrt x + \sqrt{2\pi} + \sqrt[3]{a} @ sqrt(x) + sqrt(2*pi) + a^(1/3)
\binom{a}{b} + {a \choose 2} @ binomial(a, b) + binomial(a, 2)
\left(\begin{array}{c} a-1 \\ b \end{array}\right) @ binomial(a - 1, b)
\begin{pmatrix} a \\ b \end{pmatrix} c @ binomial(a, b)*c
\Bigl[1-\big(1-x\big)^a\Bigr]^b\biggl\{x\biggr\}\Big{(}a+1\Big{)} @ (1 - (1 - x)^a)^b*x*(a + 1)
a\,b\;c\!x\ y~\quad\theta\hspace{1cm}\lambda @ a*b*c*x*y*theta*lambda
\displaystyle\mathbf{a}\boldsymbol{\theta}{\rm e}^{x}\text{e}^{y}\textcolor{red}{b} @ a*theta*exp(x)*exp(y)*b
{\left( {1 - {e^{ - \lambda x}}} \right)^{a - 1}} @ (1 - exp(-lambda*x))^(a - 1)
(1 - {e^{ - x}}{)^\alpha } + {(1+x)}^a + (1+y){}^2 @ (1 - exp(-x))^alpha + (1 + x)^a + (1 + y)^2
e^{-x^a} + e^x y + e @ exp(-x^a) + exp(x)*y + exp(1)
\exp\{-x\} + \exp[-y] + exp(-a) + \exp{-b x} + \mathrm{exp}(c) @ exp(-x) + exp(-y) + exp(-a) + exp(-b*x) + exp(c)
xexp(-x) + nln\alpha + log x + nlog(\theta) + lny @ x*exp(-x) + n*log(alpha) + log(x) + n*log(theta) + log(y)
\log x^2 + \ln^2 x + \ln\ln y + \log_{10} a + \log_e b @ log(x^2) + log(x)^2 + log(log(y)) + log(a, 10) + log(b)
\ln x \ln y + \log a \cdot b + \log(a)b + \ln\frac{a}{b} @ log(x)*log(y) + 2*log(a)*b + log(a/b)
n\ln\Gamma(a) + \log{\left(x \right)} + \ln|x - 1| @ n*log(gamma(a)) + log(x) + log(Abs(x - 1))
\tan^{-1}(x) + \arctan y + \sin^2 x + \operatorname{erf}(x) @ atan(x) + atan(y) + sin(x)^2 + erf(x)
|x - a|b|y| + \left|x-b\right|^2 + \lfloor a \rfloor @ Abs(x - a)*b*Abs(y) + Abs(x - b)^2 + floor(a)
2r! + (r+1)!r! + \log r! @ 2*factorial(r) + factorial(r + 1)*factorial(r) + log(factorial(r))
a_1 + a_{1}^2 + rate\,x + \mathit{rate} + x_m + \xi @ a1 + a1^2 + rate*x + rate + x_m + xi
\vartheta + \max(a, b) + \mathrm{i} @ theta + Max(a, b) + I
\Gamma(a)^2 + \Gamma^2(b) + \Gamma{(c)} + \Gamma\left[x\right] @ gamma(a)^2 + gamma(b)^2 + gamma(c) + gamma(x)
\Gamma(a, x) + \gamma(a, x)\gamma @ uppergamma(a, x) + lowergamma(a, x)*gamma
B(a,b) + \beta(a, c) + \mathrm{B}(b, c) @ beta(a, b) + beta(a, c) + beta(b, c)
B_y(a,b) + I_{G(x)}(a, b) + B(y; a, c) @ betainc(a, b, y) + betainc_regularized(a, b, G) + betainc(a, c, y)
I^{-1}_y(a, b) + \Phi^{-1}(y) + \Phi(x) @ betaincinv(a, b, y) + Phi_inverse(y) + Phi(x)
\psi(a) + \psi'(b) + \psi^{\prime\prime}(c) + \psi_1(x) + \psi^{(3)}(y) + \Psi^{'}(r) @ digamma(a) + trigamma(b) + polygamma(2, c) + trigamma(x) + polygamma(3, y) + trigamma(r)
\Gamma'(a+1) @ gamma(a + 1)*digamma(a + 1)
2\phi(x)\Phi(a x) @ 2*exp(-x^2/2)/sqrt(2*pi)*Phi(a*x)
W_{-1}(-y) + W(x) + K_a(x) + E_1(x) + \zeta(3) @ LambertW(-y, -1) + LambertW(x) + besselk(a, x) + expint(1, x) + zeta(3)
{}_2F_1(a,b;c;y) + a\,_1F_1(a;b;x) + {_2F_1}(a, b, c, x) @ hyper([a, b], [c], y) + a*hyper([a], [b], x) + hyper([a, b], [c], x)
(a)_r (1-b)_{r+1} @ rf(a, r)*rf(1 - b, r + 1)
\mu'_r + \mu_2' - \mu_1^{\prime 2} + {\mu'_3}^2 + \mu^{'}_{4} @ moment(r) + moment(2) - moment(1)^2 + moment(3)^2 + moment(4)
E(X^2) - [E(X)]^2 + \mathbb{E}[\log X] + Var(X) + E(e^{tX}) @ moment(2) - mean^2 + E(log(x)) + variance + mgf(t)
f(x)/\bar{F}(x) + F(y; \alpha, \beta, p, q)^2 + h_{BFW}(x | \eta) @ pdf(x)/sf(x) + cdf(y)^2 + hazard(x)
F'(y) + F^{-1}(y) @ diff(cdf(y), y) + quantile(y)
\sum_{i=1}^n x_i + a @ sum_i(x) + a
\sum\limits_{j=1}^{n} \log x_j^a - \sum x_i^2 + \sum_i x_{(i)} + n\bar{x} @ sum_i(log(x^a)) - sum_i(x^2) + 2*sum_i(x)
\sum_{i=1}^n x_i \sum_{i=1}^n \ln x_i / \sum_{i=1}^n x_i^2 @ sum_i(x)*sum_i(log(x))/sum_i(x^2)
a^n \prod_{i=1}^n x_i \prod_{i=1}^n (1 + x_i) @ a^n*prod_i(x)*prod_i(1 + x)
\sum_{i=1}^n \binom{n}{i} x^i @ Sum(binomial(n, i)*x^i, (i, 1, n))
\sum_{i=1}^n x_i H_i + \sum_{k=1}^n H_k G_k + \sum_{i=1}^n \ln G(x_i) @ sum_i(x*H_i) + sum_i(H_i*G) + sum_i(log(G))
\sum_{i=1}^n z_i(1 + x_i) @ sum_i(z*(1 + x))
\sum_{j,k=0}^\infty \frac{x^j}{j!k!} @ Sum(x^j/(factorial(j)*factorial(k)), (j, 0, oo), (k, 0, oo))
\sum_{j \ge 0} \sum_{\ell=0}^{j} j\ell @ Sum(j*l, (j, 0, oo), (l, 0, j))
\sum_{l=0}^{r} l n + \prod_{j=1}^{r} (a + j) @ Sum(l*n, (l, 0, r)) + Product(a + j, (j, 1, r))
\sum_{j=0}^\infty w_j g(x; (j+1)\lambda) @ Sum(w_j*(j + 1)*lambda*exp(-(j + 1)*lambda*x), (j, 0, oo))
\sum_{k=0}^r w_{k+1} + w_0 @ Sum((-1)^(k + 1)*binomial(a - 1, k + 1), (k, 0, r)) + 1
\sum_{j,k=0}^r v_{k,j} x^j @ Sum((k + 1)/(j + 2)*x^j, (j, 0, r), (k, 0, r))
\int_0^x t^a + 1 \, dt + b @ Integral(t^a + 1, (t, 0, x)) + b
\int_0^\infty \frac{\mathrm{d}u}{1+u^2} \cdot a @ Integral(1/(1 + u^2), (u, 0, oo))*a
\int_0^1\int_0^u u s \,ds\,du @ Integral(u*s, (u, 0, 1), (s, 0, u))
\int_0^x G(t) dt @ Integral(1 - exp(-lambda*t), (t, 0, x))
\lim_{x \to 0^+} x^a + b @ limit(x^a, x, 0) + b
n \frac{\partial^2}{\partial p \partial q} \ln[\Gamma(p+q)] @ n*trigamma(p + q)
\frac{\partial^2 \ell}{\partial p^2} - \frac{\partial \ln L(\eta)}{\partial q} + \partial\ell/\partial p @ hessian(p, p) - score(q) + score(p)
\left. \frac{d}{ds} a s^2 \right|_{s=1} + [s^3]_{s=2} @ 2*a + 8
G(x; \lambda)^a + G^{b}(x) + \bar{G}(x) + G(2y) @ G^a + G^b + 1 - G + 1 - exp(-2*lambda*y)
G(1 - G)^a + z(1 + x) + A(1 + x) @ G*(1 - G)^a + z*(1 + x) + A*(1 + x)
\frac{C(\theta G)}{C(\theta)} + C'(y) @ (exp(theta*G) - 1)/(exp(theta) - 1) + exp(y)
\psi_p(p+q) + \bar{\alpha}^2 + \beta^{*} \beta^2 @ digamma(p + q) + (1 - alpha)^2 + 2*beta^3
f(x) &= a \left( x + \right. \nonumber \\ &\quad \left. + y \right) \times \\[2mm] & \times b \\ & - c. @ a*(x + y)*b - c
\begin{equation}\label{eq:1e5} f(x) = a x, \quad x > 0, \; a, b > 0. \tag{3} \end{equation} @ a*x
$$f(x) = a x \quad \text{for } x > 0 \qquad (2.1)$$ @ a*x
f(x) = a x \quad a, b > 0 @ a*x
f(x) = \begin{cases} a x, & x > 0 \\ 0, & \text{otherwise} \end{cases} @ a*x
f(x) = \left\{ \begin{array}{ll} a x & \mbox{if } x > 0 \\ 0 & x \le 0 \end{array} \right. @ a*x
\frac{\partial \ell}{\partial a} = \frac{n}{a} - b = 0, % the first equation @ n/a - b
"""


@pytest.mark.parametrize(("latex", "plain"), lines(READINGS))
def test_reading(latex, plain):
    scope = PAPER[1]
    assert meaning(read(latex, *PAPER), scope) == meaning(parse(plain), scope)


AMBIGUOUS = r"""
1/2x @ "1/(2*x)" or as "1/2*x"
e^{-x^2/2\theta^2} @ "x^2/(2*theta^2)" or as "x^2/2*theta^2"
\ln a b @ "log(a*b)" or as "log(a)*b"
\log x/2 @ "log(x/2)" or as "log(x)/2"
\ln(1+x)^2 @ "log(1 + x)^2" or as "log((1 + x)^2)"
\exp(-x)^a @ "exp(-x)^a" or as "exp((-x)^a)"
\psi_q(p + q) @ "polygamma(q, p + q)" or as "digamma(p + q)"
B(x, a, b) @ "betainc(x, a, b)" or as "betainc(a, b, x)"
\prod_{i=1}^n x_i e^{-a} @ "prod_i(x*exp(-a))" or as "prod_i(x)*exp(-a)"
\frac{\partial}{\partial a} a e^{a} @ "diff(a*exp(a), a)" or as "diff(a, a)*exp(a)"
G(1 - x) @ "G*(1 - x)" or as "G(1 - x)"
x^12 @ {12} or as {1} followed by 2
2\frac{1}{2} @ mixed number
1\,000 @ one number
1e-3 @ power of ten
{a + b}c @ one bracketed sum
{\lambda x}^2 @ all in the braces
{e^{-x}}^a @ a power of the power
G^{-1}(y) @ the inverse function
E[X - a]^2 @ the expectation of a power
\sum_{i=1}^n x_i x @ the observation number i
\lim_{x \to 0} x^a + x @ reaching over the later terms
\log (r)! @ factorial
a - \\ - b @ once or twice
a x (2.1) @ the equation's number
a x \; b, c > 0 @ start the conditions
"""


@pytest.mark.parametrize(("latex", "readings"), lines(AMBIGUOUS))
def test_ambiguity_is_refused_with_both_readings(latex, readings):
    with pytest.raises(InputError, match="ambiguous") as refusal:
        read(latex, *PAPER)
    assert readings in refusal.value.cause


REFUSALS = r"""
\lamda x @ did you mean "\lambda"? @ \lamda
a + \kappa @ unknown name "kappa" @ \kappa
\left(1 + x\right]^2 @ "(" is closed by "]" @ \right]
\frac{a}{b @ never closed @ {
e^-x @ needs braces @ -
x^(a - 1) @ needs braces @ (
a + @ stands alone @ +
a \pm b @ each sign its own claim @ \pm
f(x) \approx a @ exact equality @ \approx
f(x) \le a @ goes under holds @ \le
\sum_{i=1}^n a + x_i @ only inside its \sum @ x_i
\sum_{i=0}^n x_i @ only from 1 to n @ \sum_{i=0}^n
\sum_{i=1}^n i x_i @ cannot both number @ \sum_{i=1}^n
\sum_j x^j @ needs both its limits @ \sum_j
\int_0^1 x @ no differential @ \int_0^1
\int x dx @ needs both its limits @ \int x dx
[x^2]_0^1 @ after a bracket a subscript @ [x^2]_0^1
G(x; 2\lambda) @ not those of the definition @ (x; 2\lambda)
G(x; \theta) @ not those of the definition @ (x; \theta)
F(x; \alpha, \beta) @ only with all its parameters @ F(x; \alpha, \beta)
F_{FW}(x) @ unknown name "F_FW" @ F_{FW}
\theta(x, y) @ takes no arguments @ \theta
\phi(x) @ unknown name "phi" @ \phi
\frac{\partial^2 \ell}{\partial p} @ does not match @ \frac{\partial^2 \ell}{\partial p}
a + b, \\ + c @ is no condition @ + c
f(x) = a x \\ F(x) = b x @ a second equation @ F(x) = b x
\begin{pmatrix} a & b \\ c & x \end{pmatrix} @ a matrix @ \begin{pmatrix}
f(x) = \begin{cases} a & x < 1 \\ b & x > 1 \end{cases} @ cases are not one formula @ \begin{cases}
"""


@pytest.mark.parametrize(("latex", "cause", "marked"), lines(REFUSALS))
def test_refusal_points_at_its_cause(latex, cause, marked):
    with pytest.raises(InputError) as refusal:
        read(latex, *PAPER)
    assert cause in refusal.value.cause
    assert refusal.value.text[slice(*refusal.value.span)] == marked


@pytest.mark.parametrize(
    ("declared", "latex", "plain"),
    [
        ("e", r"e^2 + \mathrm{e}^x", "e^2 + exp(x)"),
        ("pi", r"\pi(1 - \pi)", "pi*(1 - pi)"),
        ("psi B", r"\psi(1 + x) + B(1 - x) + B(p, q)", "psi*(1 + x) + B*(1 - x) + beta(p, q)"),
        ("d", r"\int_0^1 d u^2 du + d", "Integral(d*u^2, (u, 0, 1)) + d"),
        ("lam", r"\lambda x", "lam*x"),
        ("", r"\gamma(p) + \gamma_{\mathrm{E}}", "gamma(p) + EulerGamma"),
    ],
)
def test_declared_names_come_first(declared, latex, plain):
    dialect, scope = setting(declared)
    assert meaning(read(latex, dialect, scope), scope) == meaning(parse(plain), scope)


@pytest.mark.parametrize(
    ("declared", "latex"),
    [
        ("l", "ln x"),
        ("a b ab", "ab"),
        ("psi", r"\psi(p)"),
        ("", r"\gamma(1 - 1/p)"),
        ("", r"\gamma + 1"),
        ("phi", r"\phi + \varphi"),
    ],
)
def test_a_letter_with_two_meanings_or_none_is_refused(declared, latex):
    with pytest.raises(InputError, match=r"ambiguous|unknown name"):
        read(latex, *setting(declared))


@pytest.mark.parametrize(
    ("latex", "plain"),
    [
        (r"\alpha t + \sum_{i=1}^n t_i^2", "alpha*x + sum_i(x^2)"),
        (r"\int_0^t G(t) dt", "Integral(1 - exp(-s), (s, 0, x))"),
        (r"\int_0^t (t - x) G(x) dx", "Integral((x - s)*(1 - exp(-s)), (s, 0, x))"),
        (r"E[T^2]", "moment(2)"),
    ],
)
def test_another_letter_for_the_variable(latex, plain):
    dialect, scope = setting(let={"G": "1 - e^{-t}"}, variable="t")
    assert meaning(read(latex, dialect, scope), scope) == meaning(parse(plain), scope)


def test_the_order_of_the_printed_terms_is_kept():
    node = read(r"b - \frac{x}{a} \cdot 2 + b", *PAPER)
    assert str(node) == "b - x/a*2 + b"
    assert node.source[slice(*node.children[1].span)] == r"- \frac{x}{a} \cdot 2"
