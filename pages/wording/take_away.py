"""A fit's figures and its text for other tools, on the Fit page and in the report."""

from pages.session.text import number
from surrogate_core.fitting import Fit
from surrogate_core.runtime import digits_to_tell_apart

TOOLS = {"Excel": "excel", "R": "r", "SciPy": "scipy"}
HOW_TO_PASTE = {
    "excel": "Paste it into cell A1 of an empty sheet, in Excel or LibreOffice with English "
    "function names and a decimal point. Then change B1 or B3.",
    "r": "Paste it into R. It needs no package.",
    "scipy": "Paste it into Python.",
}
_PERCENTS = (1, 5, 50, 95, 99)


def figures_of(fit: Fit) -> dict[str, str]:
    """The mean, the SD and some percentiles, of the values within any cutoffs."""
    member = fit.distribution
    levels = member.ppf([percent / 100 for percent in _PERCENTS]).tolist()
    digits = digits_to_tell_apart(levels[0], levels[-1])
    names = ["Median" if each == 50 else f"{each}% lie below" for each in _PERCENTS]
    return {"Mean": number(member.mean, digits), "SD": number(member.sd, 3)} | {
        name: number(level, digits) for name, level in zip(names, levels, strict=True)
    }
