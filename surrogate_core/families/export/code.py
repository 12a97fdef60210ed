"""The text that a user pastes. It holds only numbers and this file's words, never a user's."""

import math
from dataclasses import dataclass

from surrogate_core.families.composed.masses import MassDistribution
from surrogate_core.families.distribution import Distribution
from surrogate_core.families.export.forms import Form, Text, choice, clipped, cut, form_of
from surrogate_core.families.export.lookup import Lookup
from surrogate_core.families.export.natives import literal, term
from surrogate_core.families.registry import family
from surrogate_core.runtime import Floats, InputError, one_of

TOOLS = ("excel", "r", "scipy")
_FIRST_ROW = 9
"""Of a spreadsheet's table."""


@dataclass(frozen=True)
class _Export:
    about: list[str]
    form: Form
    below: Text
    at: Text
    table: Lookup | None
    solved: tuple[str, float, float] | None
    """If percentiles are found by search: the share below x, and values around the answer."""


def code_for(member: Distribution, tool: str, scope: str = "") -> str:
    """`scope` is a sentence on which values the member describes."""
    write = {"excel": _excel, "r": _r, "scipy": _scipy}[one_of(tool, "The tool", TOOLS)]
    return write(_export(member, tool, scope), member)


def _export(member: Distribution, tool: str, scope: str) -> _Export:
    rest = member.rest if isinstance(member, MassDistribution) else member
    params, limit = rest.describe()
    whole, table, solved = rest.family.whole_numbers, None, None
    form = form_of(tool, limit or rest.family, params, rest.xmin)
    form = cut(tool, form, rest.xmin, rest.xmax, whole)
    below, at, about = form.below, form.at, [f"{_safe_name(member)}. {scope}".strip()]
    if below and not at and tool != "excel" and not whole:
        low, high = rest.ppf(1e-14), rest.isf(1e-14)
        solved, at = (below("x"), float(low), float(high)), lambda p: f"solve({p})"
    if below is None or at is None:
        table, what = Lookup.of(rest), "percentiles" if below else "shares and percentiles"
        about.append(
            f"There is no closed form here, so {what} are looked up in a table. "
            f"Its shares are within {table.accuracy} of the fit's."
        )
        looked_up = _look_up(tool, table.values.size, whole)
        below, at = below or looked_up[0], looked_up[1]
    if isinstance(member, MassDistribution):
        below, at = _with_masses(tool, member, below, at)
    return _Export(about, form, below, at, table, solved)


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


def _look_up(tool: str, rows: int, whole: bool) -> tuple[Text, Text]:
    if tool == "scipy":
        if whole:
            return (
                lambda x: f'np.append(0, shares)[np.searchsorted(values, {x}, "right")]',
                lambda p: f"values[np.searchsorted(shares, {p})]",
            )
        return (
            lambda x: f"np.interp({x}, values, shares)",
            lambda p: f"np.interp({p}, shares, values)",
        )
    if tool == "r":
        if whole:
            return (
                lambda x: f"c(0, shares)[findInterval({x}, values) + 1]",
                lambda p: f"values[findInterval({p}, shares, left.open=TRUE) + 1]",
            )
        return (
            lambda x: f"approx(values, shares, {x}, rule=2)$y",
            lambda p: f"approx(shares, values, {p}, rule=2)$y",
        )
    values, shares = (f"${c}${_FIRST_ROW}:${c}${_FIRST_ROW + rows - 1}" for c in "AB")
    if whole:
        return (
            lambda x: f"IFERROR(LOOKUP({x},{values},{shares}),0)",
            lambda p: f"INDEX({values},1+SUMPRODUCT(--({shares}<{p})))",
        )

    def between(given: str, known: str, wanted: str) -> str:
        inside = f"MIN(MAX({given},MIN({known})),MAX({known}))"
        row = f"MIN(MATCH({inside},{known},1),{rows - 1})"
        (a, b), (c, d) = (
            [f"INDEX({each},{row}{k})" for k in ("", "+1")] for each in (known, wanted)
        )
        return f"({c}+({inside}-{a})/({b}-{a})*({d}-{c}))"

    return lambda x: between(x, values, shares), lambda p: between(p, shares, values)


def _listed(numbers: Floats) -> str:
    texts = [literal(each) for each in numbers.tolist()]
    return ",\n    ".join(", ".join(texts[k : k + 4]) for k in range(0, len(texts), 4))


def _scipy(export: _Export, member: Distribution) -> str:
    lines, frozen = [f"# {each}" for each in export.about], export.form.frozen
    if export.form.is_leaf and not member.masses:
        return "\n".join(
            [*lines, "from scipy import stats", "", f"distribution = {frozen['base']}", _USE]
        )
    lines += [
        "import numpy as np",
        f"from scipy import {'optimize, ' * bool(export.solved)}stats",
        "",
    ]
    lines += [f"{name} = {text}" for name, text in frozen.items()]
    if table := export.table:
        lines.append(f"values = np.array([\n    {_listed(table.values)}])")
        lines.append(f"shares = np.array([\n    {_listed(table.shares)}])")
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
    elif member.masses:  # SciPy takes the share at the start of a range to be 0.
        low = math.nextafter(low, -math.inf) if low in member.masses else low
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


def _r(export: _Export, member: Distribution) -> str:
    lines = [f"# {each}" for each in export.about]
    if table := export.table:
        lines.append(f"values <- c(\n    {_listed(table.values)})")
        lines.append(f"shares <- c(\n    {_listed(table.shares)})")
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


def _excel(export: _Export, member: Distribution) -> str:
    """Cells, parted by tabs, to be pasted at A1."""
    rows = [
        ("Value", f"{float(member.ppf(0.5)):.4g}"),
        ("Share at or below it", f"={export.below('B1')}"),
        ("Share", "0.95"),
        ("Its percentile", f"={export.at('B3')}"),
        ("Random share", "=RAND()"),
        ("Random draw", f"={export.at('B5')}"),
        (" ".join(export.about), ""),
    ]
    if table := export.table:
        rows.append(("Value", "Share at or below it"))
        rows += [(literal(x), literal(p)) for x, p in zip(table.values, table.shares, strict=True)]
    return "".join(f"{label}\t{cell}\n" for label, cell in rows)
