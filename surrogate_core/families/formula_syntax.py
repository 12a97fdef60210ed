"""A typed formula as a tree. The text is only ever matched against the grammar below.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom ["^" signed]
atom    = number | name | function "(" sum ")" | "(" sum ")"
"""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from surrogate_core.runtime import InputError

FUNCTIONS = ("exp", "log", "sqrt", "abs", "sin", "cos", "tanh", "cosh", "sinh", "erfc", "gamma")
CONSTANTS = {"pi": math.pi, "e": math.e}
VARIABLE = "x"
LONGEST = 200
DEEPEST = 12

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d_]\w*|\*\*|\S")
_LEFT_SIDE = re.compile(r"^\s*[pf]\(x\)\s*[∝=]")
_RUN_TOGETHER = re.compile(r"[^\W\d_]x|x[^\W\d_]")
_TYPOGRAPHY = str.maketrans({"−": "-", "·": "*", "×": "*", "²": "^2", "³": "^3"})
_SPELLINGS = {"**": "^", "ln": "log", "π": "pi"}
_OPERATORS = tuple("+-*/^()")


@dataclass(frozen=True)
class Node:
    """An operator or a function with its operands; without any, a number or a name."""

    head: str | float
    operands: tuple["Node", ...] = ()

    def names(self) -> Iterator[str]:
        if isinstance(self.head, str) and not self.operands:
            yield self.head
        for operand in self.operands:
            yield from operand.names()


def parse(text: str) -> Node:
    parser = _Parser(_tokens(text))
    tree = parser.sum(0)
    parser.expect("")
    return tree


def parameters_in(text: str) -> tuple[str, ...]:
    """The parameters' names, in the order in which they first appear."""
    return tuple(dict.fromkeys(name for name in parse(text).names() if name != VARIABLE))


def typeset(text: str) -> str:
    """The formula as a reader sees it, with nothing that Markdown or HTML takes for markup."""
    signs = {"*": "·", "-": "−"}
    return "".join(signs.get(token, token) for token in _tokens(text))


def likely_slip(text: str) -> tuple[str, str] | None:
    """What was probably meant by a name such as X or bx: the advice, and the formula mended."""
    tokens, advice = _tokens(text), []
    for place, token in enumerate(tokens):
        if token == VARIABLE.upper():
            tokens[place] = VARIABLE
            advice.append("Write x as a small letter: a capital X is read as a parameter.")
        elif _RUN_TOGETHER.fullmatch(token):
            tokens[place] = product = "*".join(token)
            advice.append(f"“{token}” is read as one parameter. To multiply, write {product}.")
    return (" ".join(dict.fromkeys(advice)), "".join(tokens)) if advice else None


def _tokens(text: str) -> list[str]:
    if not isinstance(text, str) or not text.strip():
        raise InputError("A formula is text, such as x^(a-1) * exp(-x/b).")
    if len(text) > LONGEST:
        raise InputError(f"The formula is too long: it may have {LONGEST} characters.")
    text = _LEFT_SIDE.sub("", text).translate(_TYPOGRAPHY)
    tokens = [_SPELLINGS.get(token, token) for token in _TOKEN.findall(text)]
    for token in tokens:
        if not (token in _OPERATORS or token[0].isalpha() or _is_number(token)):
            raise InputError(
                f"A formula cannot contain “{token}”. It is made of x, parameters, numbers with a "
                "decimal point, + - * / ^, round brackets and functions such as exp."
            )
    return tokens


def _is_number(token: str) -> bool:
    return bool(re.match(r"\.?[0-9]", token))


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        self._waiting = ["", *reversed(tokens)]

    def sum(self, depth: int) -> Node:
        return self._chain(("+", "-"), self._product, depth)

    def expect(self, wanted: str) -> None:
        found = self._waiting.pop()
        if found == wanted:
            return
        if found in ("", ")"):
            raise InputError("The formula's brackets do not match.")
        raise InputError(f"The formula lacks an operator before “{found}”. Write 2*x, not 2x.")

    def _product(self, depth: int) -> Node:
        return self._chain(("*", "/"), self._signed, depth)

    def _chain(
        self, operators: tuple[str, str], operand: Callable[[int], Node], depth: int
    ) -> Node:
        tree = operand(depth)
        while self._waiting[-1] in operators:
            tree = Node(self._waiting.pop(), (tree, operand(depth)))
        return tree

    def _signed(self, depth: int) -> Node:
        if depth > DEEPEST:
            raise InputError(f"The formula is nested too deeply: it may have {DEEPEST} levels.")
        if self._waiting[-1] in ("+", "-"):
            sign = Node(-1.0 if self._waiting.pop() == "-" else 1.0)
            return Node("*", (sign, self._signed(depth + 1)))
        base = self._atom(depth)
        if self._waiting[-1] != "^":
            return base
        return Node(self._waiting.pop(), (base, self._signed(depth + 1)))

    def _atom(self, depth: int) -> Node:
        token = self._waiting.pop()
        if token == "(":
            inside = self.sum(depth + 1)
            self.expect(")")
            return inside
        if token in ("", *_OPERATORS):
            where = f"before “{token}”" if token else "at its end"
            raise InputError(f"The formula lacks a number or a name {where}.")
        if _is_number(token):
            if math.isinf(float(token)):
                raise InputError(f"The number {token} in the formula is too large.")
            return Node(float(token))
        if self._waiting[-1] == "(":
            if token not in FUNCTIONS:
                raise InputError(
                    f"There is no function “{token}”. A formula may use {', '.join(FUNCTIONS)}. "
                    "To multiply, write *."
                )
            return Node(token, (self._atom(depth),))
        if token in FUNCTIONS and token != "gamma":  # Also a usual name for an exponent.
            named = "log, or ln," if token == "log" else token
            raise InputError(f"The function {named} needs brackets, as in {token}(x).")
        return Node(CONSTANTS.get(token, token))
