"""The text that a user pastes. It holds only numbers and our own words, never a user's."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from surrogate_core.families.composed import MassDistribution
from surrogate_core.families.distribution import Distribution
from surrogate_core.families.export.forms import Form, Text, choice, clipped, cut, form_of
from surrogate_core.families.export.lookup import Lookup
from surrogate_core.families.export.natives import literal, term
from surrogate_core.families.registry import family
from surrogate_core.runtime import Floats, InputError, one_of

TOOLS = ("excel", "r", "scipy")
_FIRST_ROW = 8
"""Of a spreadsheet's tables, which follow one another, each under a row of headings."""

Sheet = list[tuple[str | float, str | float]]
"""The cells of columns A and B. A text that starts with "=" is a formula."""


class Scope(NamedTuple):
    """Which values an export is about, where a cutoff keeps some of them from the fit."""

    sentence: str = ""
    only: str = ""
    """If some values are left out, the words that say so beside each answer in a sheet."""
    counted: Lookup | None = None
    """The values below the cutoff, as steps in the share of all, if they are to be included."""


@dataclass(frozen=True)
class _Export:
    about: list[str]
    form: Form
    below: Text
    at: Text
    tables: dict[str, Lookup]
    """By the prefix of their names in the code."""
    solved: tuple[str, float, float] | None
    """If percentiles are found by search: the share below x, and values around the answer."""


def code_for(member: Distribution, tool: str, scope: Scope) -> str:
    """Return the text for one tool. Excel's has cells parted by tabs, to be pasted at A1."""
    if one_of(tool, "The tool", TOOLS) == "excel":
        rows = (
            (cell if isinstance(cell, str) else literal(cell) for cell in row)
            for row in sheet_for(member, scope)
        )
        return "".join(f"{first}\t{second}\n" for first, second in rows)
    export = _export(member, tool, scope)
    return _r(export) if tool == "r" else _scipy(export, member)


def _export(member: Distribution, tool: str, scope: Scope) -> _Export:
    rest = member.rest if isinstance(member, MassDistribution) else member
    params, limit = rest.describe()
    whole, tables, solved = rest.family.whole_numbers, {}, None
    form = form_of(tool, limit or rest.family, params, rest.xmin)
    form = cut(tool, form, rest.xmin, rest.xmax, whole)
    below, at, about = form.below, form.at, [f"{_safe_name(member)}. {scope.sentence}".strip()]
    if below and not at and tool != "excel" and not whole:
        low, high = rest.ppf(1e-14), rest.isf(1e-14)
        solved, at = (below("x"), float(low), float(high)), lambda p: f"solve({p})"
    if below is None or at is None:
        table = tables[""] = Lookup.of(rest)
        what = "percentiles" if below else "shares and percentiles"
        about.append(
            f"There is no closed form here, so {what} are looked up in a table. {table.accuracy}"
        )
        looked_up = _interpolated(tool, table, _columns(tool, tables), whole)
        below, at = below or looked_up[0], looked_up[1]
    if isinstance(member, MassDistribution):
        below, at = _with_masses(tool, member, below, at)
    if counted := scope.counted:
        tables["counted_"] = counted
        about.append(counted.accuracy)
        below, at = _with_counted(tool, counted, _columns(tool, tables), below, at)
    return _Export(about, form, below, at, tables, solved)


def _safe_name(member: Distribution) -> str:
    """The label of a family that is made of named ones alone."""
    try:
        return family(member.family.name).label
    except InputError:
        return "Your own family"


def _with_masses(tool: str, member: MassDistribution, below: Text, at: Text) -> tuple[Text, Text]:
    masses = [(point, share) for point, share in member.masses.items() if share]
    left = term(1 - sum(share for _, share in masses))
    ends = [float(member.cdf(point + 0.5 * member.family.whole_numbers)) for point, _ in masses]

    def total_below(x: str) -> str:
        steps = (f"+{term(share)}*({x}>={term(point)})" for point, share in masses)
        return f"({left}*{below(x)}{''.join(steps)})"

    def total_at(p: str) -> str:
        pairs = list(zip(masses, ends, strict=True))
        passed = "".join(f"-{term(share)}*({p}>{term(end)})" for (_, share), end in pairs)
        text = at(clipped(tool, f"(({p}{passed})/{left})", 1e-15, 1 - 1e-15))
        for (point, share), end in pairs:
            on_it = f"({p}>={term(max(end - share - 1e-15, 0))})*({p}<={term(end)})"
            text = choice(tool, on_it, literal(point), text)
        return text

    return total_below, total_at


def _columns(tool: str, tables: dict[str, Lookup]) -> list[str]:
    """Return what a tool calls the values and the shares of the last of these tables."""
    *_, (prefix, table) = tables.items()
    if tool != "excel":
        return [f"{prefix}values", f"{prefix}shares"]
    last = _FIRST_ROW + sum(each.values.size + 1 for each in tables.values()) - 1
    return [f"${column}${last - table.values.size + 1}:${column}${last}" for column in "AB"]


def _interpolated(tool: str, table: Lookup, columns: list[str], whole: bool) -> tuple[Text, Text]:
    """Read a table along straight lines. A count is rounded down, and its percentile up."""
    values, shares = columns

    def between(given: str, known: str, wanted: str) -> str:
        if tool == "scipy":
            return f"np.interp({given}, {known}, {wanted})"
        if tool == "r":
            return f"approx({known}, {wanted}, {given}, rule=2)$y"
        inside = f"MEDIAN({given},MIN({known}),MAX({known}))"
        row = f"MIN(MATCH({inside},{known},1),{table.values.size - 1})"
        (a, b), (c, d) = (
            [f"INDEX({each},{row}{k})" for k in ("", "+1")] for each in (known, wanted)
        )
        return f"({c}+({inside}-{a})/({b}-{a})*({d}-{c}))"

    if not whole:
        return lambda x: between(x, values, shares), lambda p: between(p, shares, values)
    floor = {"excel": "INT", "r": "floor", "scipy": "np.floor"}[tool]
    least = table.values[0] + 1
    return (
        lambda x: between(f"{floor}({x})", values, shares),
        lambda p: clipped(tool, f"(0-{floor}(-{between(p, shares, values)}))", least, math.inf),
    )


def _with_counted(
    tool: str, table: Lookup, columns: list[str], below: Text, at: Text
) -> tuple[Text, Text]:
    """Put the counted values under the fit: F(x) = counted(x) + (1 - their share) fit(x)."""
    (values, shares), last = columns, table.values.size - 1
    share, left = term(table.shares[-1]), term(1 - table.shares[-1])

    def total_below(x: str) -> str:
        counted = {
            "excel": f"IF({x}<MIN({values}),0,LOOKUP({x},{values},{shares}))",
            "r": f"c(0, {shares})[findInterval({x}, {values}) + 1]",
            "scipy": f'np.append(0, {shares})[np.searchsorted({values}, {x}, "right")]',
        }
        return f"({counted[tool]}+{left}*{below(x)})"

    def total_at(p: str) -> str:
        counted = {
            "excel": f"INDEX({values},1+SUMPRODUCT(--({shares}<{p})))",
            "r": f"{values}[findInterval({p}, {shares}, left.open=TRUE) + 1]",
            "scipy": f"{values}[np.minimum(np.searchsorted({shares}, {p}), {last})]",
        }
        fitted = at(clipped(tool, f"(({p}-{share})/{left})", 1e-15, 1 - 1e-15))
        return choice(tool, f"{p}<={share}", counted[tool], fitted)

    return total_below, total_at


def _listed(numbers: Floats) -> str:
    texts = [literal(each) for each in numbers.tolist()]
    return ",\n    ".join(", ".join(texts[k : k + 4]) for k in range(0, len(texts), 4))


def _scipy(export: _Export, member: Distribution) -> str:
    lines, frozen = [f"# {each}" for each in export.about], export.form.frozen
    if export.form.is_leaf and not (member.masses or export.tables):
        return "\n".join(
            [*lines, "from scipy import stats", "", f"distribution = {frozen['base']}", _USE]
        )
    lines += [
        "import numpy as np",
        f"from scipy import {'optimize, ' * bool(export.solved)}stats",
        "",
    ]
    lines += [f"{name} = {text}" for name, text in frozen.items()]
    for prefix, table in export.tables.items():
        lines.append(f"{prefix}values = np.array([\n    {_listed(table.values)}])")
        lines.append(f"{prefix}shares = np.array([\n    {_listed(table.shares)}])")
    if export.solved:
        below, low, high = export.solved
        lines += [
            "\n\n@np.vectorize\ndef solve(p):",
            f"    def gap(x):\n        return {below} - min(max(p, 1e-12), 1 - 1e-12)\n",
            f"    return optimize.brentq(gap, {literal(low)}, {literal(high)}, "
            "xtol=1e-300, maxiter=2000)",
        ]
    low, high = member.xmin, member.xmax
    kind = "rv_discrete" if member.family.whole_numbers else "rv_continuous"
    if member.family.whole_numbers:
        low, high = low + 0.5, high - 0.5
    if counted := export.tables.get("counted_"):
        low = float(literal(counted.values[0]))
    if kind == "rv_continuous" and (counted or low in member.masses):
        low = math.nextafter(low, -math.inf)  # SciPy takes the share at the start to be 0.
    ends = ", ".join(
        f"{n}={repr(end).replace('inf', 'np.inf')}" for n, end in (("a", low), ("b", high))
    )
    lines += [
        f"\n\nclass Fitted(stats.{kind}):",
        f"    def _cdf(self, x):\n        return {export.below('x')}\n",
        f"    def _ppf(self, p):\n        return {export.at('p')}",
        f"\n\ndistribution = Fitted({ends})()",
    ]
    return "\n".join([*lines, _USE])


_USE = """
# distribution.cdf(x) is the share at or below x, distribution.ppf(0.95) the 95th percentile,
# and distribution.rvs(10) ten random draws.
"""


def _r(export: _Export) -> str:
    lines = [f"# {each}" for each in export.about]
    for prefix, table in export.tables.items():
        lines.append(f"{prefix}values <- c(\n    {_listed(table.values)})")
        lines.append(f"{prefix}shares <- c(\n    {_listed(table.shares)})")
    if export.solved:
        below, low, high = export.solved
        lines.append(
            "solve_for <- Vectorize(function(p) uniroot(\n"
            f"    function(x) {below} - min(max(p, 1e-12), 1 - 1e-12),\n"
            f"    c({literal(low)}, {literal(high)}), tol=1e-300, maxiter=2000)$root)"
        )
    lines += [
        f"share_below <- function(x) {export.below('x')}",
        f"percentile <- function(p) {export.at('p').replace('solve(', 'solve_for(')}",
        "draw <- function(n) percentile(runif(n))",
        "# share_below(x) counts x too. percentile(0.95) is the 95th, draw(10) ten draws.",
    ]
    return "\n".join(lines) + "\n"


def sheet_for(member: Distribution, scope: Scope) -> Sheet:
    """Return the cells of a spreadsheet, for pasting and for a workbook alike.

    A spreadsheet takes an empty cell for 0. So each formula first checks that its input is a
    number, that the tables have all theirs, and that the last row is in its place.
    """
    export = _export(member, "excel", scope)
    listed: Sheet = []
    for prefix, table in export.tables.items():
        listed.append(("Counted value" if prefix else "Value", "Share at or below it"))
        listed += zip(table.values.tolist(), table.shares.tolist(), strict=True)
    last = _FIRST_ROW + len(listed)
    numbers = 2 + 2 * sum(table.values.size for table in export.tables.values())

    def checked(answer: Text, cell: str, *conditions: str) -> str:
        complete = f"$B${last}={last},COUNT({cell},$A${_FIRST_ROW}:$B${last})={numbers}"
        return f"=IF(AND({','.join([complete, *conditions])}),{answer(cell)},NA())"

    errors = "#N/A means that rows are missing or moved, or that B1 or B3 is not a possible number."
    return [
        ("Value", float(f"{float(member.ppf(0.5)):.4g}")),
        (f"Share at or below it {scope.only}".strip(), checked(export.below, "B1")),
        ("Share", 0.95),
        (f"Its percentile {scope.only}".strip(), checked(export.at, "B3", "B3>=0", "B3<=1")),
        ("Random share", "=RAND()"),
        (f"Random draw {scope.only}".strip(), checked(export.at, "B5")),
        (" ".join([*export.about, errors]), ""),
        *listed,
        ("Last row", last),
    ]
