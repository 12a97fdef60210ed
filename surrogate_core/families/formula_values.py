"""The logarithm of a formula, kept finite where the formula itself is too small for a float."""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.families.formula_syntax import Node
from surrogate_core.runtime import lazy

_SAFE = 650.0
"""A float whose logarithm is smaller than this in size has all its digits."""
_PLAIN: dict[object, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sin": np.sin,
    "cos": np.cos,
    "tanh": np.tanh,
    "cosh": np.cosh,
    "sinh": np.sinh,
    "erfc": special.erfc,
    "gamma": special.gamma,
}


class Term:
    """A part of a formula at given values. Each of its two forms is computed once, if needed.

    Call it under `np.errstate(all="ignore")`.
    """

    def __init__(self, node: Node, values: Mapping[str, Any]) -> None:
        self._head, self._values = node.head, values
        self._operands = [Term(operand, values) for operand in node.operands]

    @lazy
    def value(self) -> Any:
        head, operands = self._head, self._operands
        if not operands:
            return np.asarray(self._values[head] if isinstance(head, str) else head, np.float64)
        if head == "log":
            return operands[0].signed_log[1]
        return _PLAIN[head](*(operand.value for operand in operands))

    @lazy
    def signed_log(self) -> tuple[Any, Any]:
        """Whether it is negative, and the log of its size."""
        match self._head, self._operands:
            case (("*" | "/"), [a, b]):
                (minus_a, log_a), (minus_b, log_b) = a.signed_log, b.signed_log
                return minus_a ^ minus_b, log_a + log_b if self._head == "*" else log_a - log_b
            case "^", [a, b]:
                odd = b.value % 2 == 1
                logs = np.where(b.value == 0, 0.0, b.value * a.signed_log[1])
                return a.signed_log[0] & odd, logs
            case "exp", [a]:
                return np.False_, a.value
            case (("sqrt" | "abs"), [a]):
                return np.False_, a.signed_log[1] / (2 if self._head == "sqrt" else 1)
            case "cosh", [a]:
                return np.False_, np.logaddexp(a.value, -a.value) - math.log(2)
            case "sinh", [a]:
                size = np.abs(a.value)
                return a.value < 0, size + np.log(-np.expm1(-2 * size) / 2)
            case "erfc", [a]:
                return np.False_, special.log_ndtr(-math.sqrt(2) * a.value) + math.log(2)
            case "gamma", [a]:
                return special.gammasgn(a.value) < 0, special.gammaln(a.value)
        minus, logs = self.value < 0, np.log(np.abs(self.value))
        if self._head in ("+", "-") and not (safe := np.abs(logs) < _SAFE).all():
            far_minus, far_logs = self._sum_of_logs()
            return np.where(safe, minus, far_minus), np.where(safe, logs, far_logs)
        return minus, logs

    @property
    def undefined(self) -> Any:
        """Where it takes a log, a root or a fractional power of a negative number."""
        found = [operand.undefined for operand in self._operands]
        match self._head, self._operands:
            case (("log" | "sqrt"), [a]):
                found.append(a.is_negative)
            case "^", [a, b]:
                found.append(a.is_negative & (b.value % 1 > 0))
        return reduce(np.logical_or, found, np.False_)

    @property
    def is_negative(self) -> Any:
        minus, logs = self.signed_log
        return minus & (logs > -np.inf)

    def _sum_of_logs(self) -> tuple[Any, Any]:
        (minus_a, log_a), (minus_b, log_b) = (operand.signed_log for operand in self._operands)
        minus_b = minus_b ^ (self._head == "-")
        larger, gap = np.maximum(log_a, log_b), -np.abs(log_a - log_b)
        rest = np.log(np.where(minus_a == minus_b, 1 + np.exp(gap), -np.expm1(gap)))
        logs = np.where(np.isinf(larger), larger, larger + rest)
        return np.where(log_a >= log_b, minus_a, minus_b), logs
