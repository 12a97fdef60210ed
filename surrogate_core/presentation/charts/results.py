"""What each result's `plot()` draws."""

from dataclasses import replace

import plotly.graph_objects as go

from surrogate_core.fitting import Fit
from surrogate_core.inference import Identification, SurrogateTest
from surrogate_core.presentation.charts import fits, nulls, studies, style
from surrogate_core.runtime import InputError, one_of, significance_level
from surrogate_core.studies import RejectionCurve

_KINDS = {
    "survival": fits.SURVIVAL,
    "histogram": fits.DENSITY,
    "qq": fits.QUANTILES,
    "probability": fits.PAPER,
}


def plot(result: object, kind: str | None = None, label: str = "", alpha: float = 0.1) -> go.Figure:
    figure, name = None, style.Name(str(label))
    match result:
        case Fit(data=sample):
            view = fits.best_view(sample, [result])
            if kind is not None:
                view = replace(view, kind=_KINDS[one_of(kind, "kind", _KINDS)])
            figure = view.chart(view.points(sample, [result]), [result], name)
        case SurrogateTest():
            if (figure := nulls.statistic_chart(result, significance_level(alpha))) is None:
                raise InputError(
                    f"There is nothing to draw: {result.label} takes no range of values in these "
                    "surrogates. Choose another statistic."
                )
        case Identification():
            if (figure := fits.answer_chart(result, name)) is None:
                raise InputError(f"There is no fit to draw. {result.summary}")
        case RejectionCurve():
            figure = studies.rejection_chart([result], result.sizes.tolist(), result.n)
    style.tick_decades(figure)
    return figure
