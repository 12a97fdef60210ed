"""What a chart shows, as numbers: few enough to draw, however many values there are."""

from surrogate_core.views import fitted, lesson
from surrogate_core.views.all_values import AllValues
from surrogate_core.views.band import Band, Departure, band_obstacle, band_of
from surrogate_core.views.bins import null_histogram, suits_log_axis, table_of_bins
from surrogate_core.views.fitted import outside_counts, suited_look
from surrogate_core.views.groups import familiar_family
from surrogate_core.views.lesson import Impostor, Ranking, Trajectory
from surrogate_core.views.ranges import RangeAxis
from surrogate_core.views.returns import (
    BAND_POINTS,
    ReturnView,
    chance_among,
    rarities,
    return_view,
)
from surrogate_core.views.shapes import Curve, Overlay, Quantiles
