"""The data among one family's surrogates: in the verdict's statistics, and in some plain ones."""

import streamlit as st

from pages.session import computing, jobs
from pages.session.computing import Case, Question
from pages.session.text import inert
from pages.widgets.display import show_chart
from pages.widgets.surrogate_views import HOW_TO_READ_NULL, IN_SUBSETS, statistic_chart
from surrogate_core.fitting import Cutoff
from surrogate_core.inference import Verdict, get_statistic, verdict_from
from surrogate_core.presentation import sentences
from surrogate_core.runtime import Computation

_PLAIN = ("max", "min", "skewness", "median")
"""The last stands in for one that can tell nothing, or is shown already."""
_HEIGHT = 170
_COUNTED = ":blue-badge[Counts in the verdict]"
_NOT_COUNTED = ":gray-badge[Not counted]"


@jobs.section()
def show_statistics(asked: Question, case: Case, verdict: Verdict, first: str) -> None:
    places = [*st.columns(2, gap="medium"), *st.columns(2, gap="medium")]
    others = [name for name, test in verdict.tests.items() if name != first and test.informative]
    counted = [first, *others]
    for place, name in zip(places, counted, strict=False):
        with place:
            key = "surrogate-distribution" if name == first else f"surrogates-{name}"
            _show(verdict, name, key, counted=True)
    plain: list[str] = []
    if free := places[len(counted) :]:
        with free[0]:
            looked = _look(asked, case, verdict)
        # Above a cutoff, the smallest value says little more than where the cutoff is.
        names = [n for n in _PLAIN if n not in verdict.tests and (n != "min" or asked.xmin is None)]
        plain = [n for n in names if n in looked.tests and looked.tests[n].informative]
        for place, name in zip(free, plain, strict=False):
            with place:
                _show(looked, name, f"surrogates-{name}", counted=False)
    note = (
        " Any statistic gives a valid test if you choose it before you look. Among several that "
        "are not counted, one often stands out by chance."
    )
    st.caption(HOW_TO_READ_NULL + IN_SUBSETS * bool(verdict.nulls.of_subsets) + note * bool(plain))


def _look(asked: Question, case: Case, verdict: Verdict) -> Verdict:
    """The plain statistics, with the cutoff held where the verdict was reached."""
    xmin = verdict.nulls.fit.xmin if isinstance(asked.xmin, Cutoff) else asked.xmin
    plain = asked.varied(xmin, statistics=_PLAIN)

    def work() -> Computation[Verdict]:
        nulls = yield from computing.draw_nulls(plain, case)
        return verdict_from(nulls, _PLAIN, None, verdict.alpha, check_count=False)

    key = plain.nulls_key(case), verdict.alpha
    title, label = "Measuring more statistics", "Show more statistics"
    return jobs.result(title, key, work, plain.seconds(case), label)


def _show(verdict: Verdict, name: str, key: str, *, counted: bool) -> None:
    statistic, chart = get_statistic(name), statistic_chart(verdict, name)
    title = f"**{inert(statistic.label)}** {_COUNTED if counted else _NOT_COUNTED}"
    if chart is None:
        st.info(inert(sentences.single_test(verdict, name)))
        return
    chart.update_layout(height=_HEIGHT, showlegend=False, margin_t=5, yaxis_visible=False)
    if statistic.goodness_of_fit:
        chart.update_xaxes(title_text="Further right is a worse fit")
    finding = f"{title}  \n{inert(sentences.beside_surrogates(verdict, name, counted))}"
    alt = f"{statistic.label}. {sentences.single_test(verdict, name)}"
    show_chart(chart, inert(f"Detects: {statistic.detects}"), key, finding=finding, alt=alt)
