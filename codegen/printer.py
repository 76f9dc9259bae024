"""Steps as the lines of a function: what is used once stays inline, the rest gets a name."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sympy as sp

from .graph import Meaning, Term
from .layout import INDENT, WIDTH, bracketed, literal
from .schedule import Step, schedule

LONGEST_NAME = 22
_LONGEST_TEXT = WIDTH - len(INDENT) - LONGEST_NAME - len(" = ")
_ATOM = 4
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 3}
_JOINS = {"+": "_plus_", "-": "_minus_", "*": "_", "/": "_over_", "dot": "_"}
_KINDS = {
    "expm1": "excess",
    "log1p": "logarithm",
    "log": "logarithm",
    "arctan2": "angle",
    "heaviside": "choice",
}


class _Text(NamedTuple):
    code: str
    precedence: int = _ATOM


def formula_source(
    name: str, arguments: Sequence[str], results: Sequence[Term | float] | Term, pairs: bool = False
) -> str:
    """A function that returns one value, or a tuple of them, or a tuple of pairs."""
    listed = [results] if isinstance(results, Term) else results
    steps = schedule([result for result in listed if isinstance(result, Term)])
    body = _Body(arguments, steps)
    code = (body.named(s, "stage") if pairs else body.text(s, "stage").code for s in steps)
    texts = [next(code) if isinstance(result, Term) else literal(result) for result in listed]
    if pairs:
        texts = [f"({one}, {other})" for one, other in zip(texts[::2], texts[1::2], strict=True)]
    end = f"{INDENT}return {texts[0]}" if isinstance(results, Term) else _returned(texts)
    return "\n".join([_signature(name, [], arguments), *body.lines, end])


def sums_source(
    name: str, arguments: Sequence[str], orders: tuple[Term, Sequence[Term], Sequence[Term]]
) -> str:
    """A function of `order` that stops after the value, or after the score, when that will do."""
    value, score, hessian = orders
    steps = schedule([value, *score, *hessian])
    body = _Body([*arguments, "order", "dot", "ones", "n"], steps)
    parameters = arguments[1 : 1 + len(score)]
    pairs = [f"d2_{p}_{q}" for i, p in enumerate(parameters) for q in parameters[i:]]
    labels = iter(["value", *(f"d_{p}" for p in parameters), *pairs])
    stops = ((1, "stage"), (1 + len(score), "slope"), (len(steps), "bend"))
    names: list[str] = []
    for order, (stop, kind) in enumerate(stops):
        names += [body.named(step, kind, next(labels)) for step in steps[len(names) : stop]]
        if order < 2:
            body.lines += [f"{INDENT}if order == {order}:", _returned(names, INDENT), ""]
    leading = ["order: int", "dot: _Formula", "ones: _Real", "n: _Real"]
    return "\n".join([_signature(name, leading, arguments), *body.lines, _returned(names)])


def _signature(name: str, leading: Sequence[str], arguments: Sequence[str]) -> str:
    return bracketed(f"def {name}", [*leading, *(f"{a}: _Real" for a in arguments)], " -> _Real:")


def _returned(texts: Sequence[str], margin: str = "") -> str:
    return bracketed(f"{margin}{INDENT}return ", texts, is_tuple=True)


class _Body:
    def __init__(self, taken: Iterable[str], outputs: Sequence[Step]) -> None:
        self.lines: list[str] = []
        self._taken = {*taken, "np", "special"}
        self._names: dict[Step, str] = {}
        self._shorthands: dict[sp.Expr, sp.Symbol] = {}
        self._uses = Counter(outputs)
        waiting = list(self._uses)
        while waiting:
            for operand in waiting.pop().operands:
                self._uses[operand] += 1
                if self._uses[operand] == 1:
                    waiting.append(operand)

    def text(self, step: Step, kind: str) -> _Text:
        """The code for a step, after the lines that it needs."""
        if step in self._names:
            return _Text(self._names[step])
        if not step.operands:
            return _Text(step.operation, 3 if step.operation.startswith("-") else _ATOM)
        if self._uses[step] > 1 or step.meaning:
            return _Text(self.named(step, kind))
        operands = self._operands(step, kind)
        if len(_joined(step, operands).code) > _LONGEST_TEXT:
            return _Text(self._assign(step, operands, kind))
        return _joined(step, operands)

    def named(self, step: Step, kind: str, label: str = "") -> str:
        if not step.operands:
            return step.operation
        return self._names.get(step) or self._assign(step, self._operands(step, kind), kind, label)

    def _operands(self, step: Step, kind: str) -> list[_Text]:
        """The operands' code, the longest given names until the whole fits on a line."""
        texts = [self.text(operand, kind) for operand in step.operands]
        for i in sorted(range(len(texts)), key=lambda i: -len(texts[i].code)):
            operand = step.operands[i]
            fits = len(_joined(step, texts).code) <= _LONGEST_TEXT
            if not fits and operand.operands and operand not in self._names:
                self._names[operand] = self._fresh("", self._kind(operand, kind))
                self.lines.append(f"{INDENT}{self._names[operand]} = {texts[i].code}")
                texts[i] = _Text(self._names[operand])
        return texts

    def _assign(self, step: Step, operands: list[_Text], kind: str, label: str = "") -> str:
        wish = label or _description(step, [operand.code for operand in operands])
        if step.meaning:
            wish = self._introduce(step.meaning) or wish
        name = self._names[step] = self._fresh(wish, self._kind(step, kind))
        line = f"{INDENT}{name} = {_joined(step, operands).code}"
        if len(line) > WIDTH:
            function, *leading = step.operation.split()
            line = bracketed(f"{INDENT}{name} = {function}", leading + [o.code for o in operands])
        self.lines.append(line)
        return name

    def _introduce(self, meaning: Meaning) -> str:
        """Write the comment that defines a shorthand, if it fits, and give the name."""
        formula = str(meaning.formula.xreplace(self._shorthands)).replace("**", "^")
        formula = re.sub(r"\b_(v)\d*", r"\1", formula)
        if len(formula) > _LONGEST_TEXT or "_value" in formula:
            return ""
        letter = self._fresh("", meaning.letter)
        self._shorthands[meaning.formula] = sp.Symbol(letter)
        self.lines.append(f"{INDENT}# {letter} = {formula}")
        if meaning.pattern == "{}":
            self._taken.remove(letter)
        return meaning.pattern.format(letter)

    def _kind(self, step: Step, kind: str) -> str:
        if step.operation[0].isalpha() and "." in step.operation:
            function = step.operation.rpartition(".")[2]
            return _KINDS.get(function, function)
        if step.operation.startswith("_"):
            return "slopes" if "_slopes" in step.operation else step.operation.split()[0][1:]
        return kind if step.varies else "total" if step.operation == "dot" else "scalar"

    def _fresh(self, wish: str, kind: str) -> str:
        number = 1
        while not wish.isidentifier() or len(wish) > LONGEST_NAME or wish in self._taken:
            wish, number = f"{kind}{number}", number + 1
        self._taken.add(wish)
        return wish


def _description(step: Step, operands: list[str]) -> str:
    """A name that says what the step is; unusable when its operands have no short names."""
    if step.operation == "np.heaviside":
        return ""
    words = ["one" if operand == "1.0" else operand for operand in operands if operand != "ones"]
    if step.operation == "/" and words[0] == "one":
        return f"inverse_{words[1]}"
    if step.operation == "*" and words[0] == words[1]:
        return f"{words[0]}_squared"
    if step.operation in _JOINS:
        return ("sum_" if step.operation == "dot" else "") + _JOINS[step.operation].join(words)
    function = "minus" if step.operation == "neg" else step.operation.rpartition(".")[2]
    return "_".join([function, *words]) if function.isalnum() else ""


def _joined(step: Step, operands: Sequence[_Text]) -> _Text:
    operation = step.operation
    precedence = _PRECEDENCE.get(operation, _ATOM)

    def enclosed(operand: _Text, least: int) -> str:
        return operand.code if operand.precedence >= least else f"({operand.code})"

    if operation == "neg":
        return _Text(f"-{enclosed(operands[0], _ATOM)}", precedence)
    if operation in _PRECEDENCE:
        left, right = enclosed(operands[0], precedence), enclosed(operands[1], precedence + 1)
        return _Text(f"{left} {operation} {right}", precedence)
    if operation.startswith("["):
        return _Text(operands[0].code + operation)
    function, *leading = operation.split()
    return _Text(f"{function}({', '.join([*leading, *(operand.code for operand in operands)])})")
