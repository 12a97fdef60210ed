"""A fit's figures and its text for other tools, on the Fit page and in the report."""

from pages.session.text import number
from surrogate_core.runtime import digits_to_tell_apart
from surrogate_core.views import AllValues

TOOLS = {"Excel": "excel", "R": "r", "SciPy": "scipy"}
HOW_TO_OPEN = "The workbook opens in any language; enable editing if Excel asks."
HOW_TO_PASTE = {
    "excel": "The text below is for cell A1 of an empty sheet, in Excel or LibreOffice with "
    "English function names and a decimal point. Type a value in B1 or a share in B3.",
    "r": "Paste the text into R. It needs no package.",
    "scipy": "Paste the text into Python.",
}
_PERCENTS = (1, 5, 50, 95, 99)


def figures_of(values: AllValues) -> dict[str, str]:
    """Return which values are meant, and their mean, SD and some percentiles."""
    levels = [values.percentile(percent / 100) for percent in _PERCENTS]
    digits = digits_to_tell_apart(levels[0], levels[-1])
    figures = {"Of": values.which}
    if moments := values.mean_and_sd():
        figures |= {"Mean": number(moments[0], digits), "SD": number(moments[1], 3)}
    has_steps = values.fit.family.whole_numbers or values.fit.family.masses
    below = "at or below" if has_steps else "below"
    names = ["Median" if each == 50 else f"{each}% lie {below}" for each in _PERCENTS]
    return figures | {name: number(x, digits) for name, x in zip(names, levels, strict=True)}
