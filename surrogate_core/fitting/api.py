"""The public ways to fit a family and to choose its cutoff."""

from dataclasses import replace

import numpy as np

from surrogate_core.data import Data, Resolution, Thin, allowance_for, thinned
from surrogate_core.families import Family, as_family
from surrogate_core.fitting.caveats import weighing
from surrogate_core.fitting.cutoff import Candidates
from surrogate_core.fitting.fits import fit_window
from surrogate_core.fitting.ranges import take_window
from surrogate_core.fitting.results import Cutoff, Fit, Xmin
from surrogate_core.runtime import documented, finish


@documented
def fit(
    x: Data,
    family: str | Family,
    xmin: Xmin = None,
    *,
    xmax: float | None = None,
    resolution: Resolution = "auto",
    thin: Thin = None,
    dependence: str = "auto",
) -> Fit:
    """Fit a family by maximum likelihood, to all the values or to those from xmin to xmax.

    Parameters
    ----------
    %(x)s
    %(family)s
    %(xmin)s
    %(xmax)s
    %(resolution)s
    %(thin)s
    %(dependence)s

    Returns
    -------
    Fit
        With `params`, `standard_errors`, `log_likelihood`, `ks` and `distribution`.

    Raises
    ------
    InputError
        If the family cannot give these values, or has no best member.

    Notes
    -----
    Rounded, binned and censored values enter through the probabilities of their intervals. A good
    fit is no test of the family: see `surrogate_test`.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> x = sc.family("gamma").distribution({"shape": 3, "scale": 2}).rvs(5000, random_state=1)
    >>> fit = sc.fit(x, "gamma")
    >>> round(fit.params["shape"]), round(fit.params["scale"])
    (3, 2)
    """
    sample, family = thinned(x, thin, dependence), as_family(family)
    if isinstance(xmin, str) and xmin == "auto":
        xmin = finish(Candidates.of(sample, family, None, xmax, resolution).best())
    cutoff, value = (xmin, xmin.xmin) if isinstance(xmin, Cutoff) else (None, xmin)
    fitted = fit_window(take_window(sample, family, value, xmax, resolution), family, cutoff)
    found = *fitted.caveats, *filter(None, [sample.thinning]), *weighing(fitted.window)
    return replace(fitted, caveats=found, sample=sample, resolution=resolution)


def allowing_for_ties(fitted: Fit) -> Fit:
    """Return the fit that a verdict is about: this one, unless its values have piles or heaps."""
    family, window = fitted.family, fitted.window
    xmin = fitted.xmin if window.start == "cutoff" else None
    xmax = window.xmax if window.xmax < family.support[1] else None
    ends = [np.trunc(end) if family.whole_numbers else end for end in family.support]
    found = allowance_for(fitted.data, fitted.resolution, xmin, xmax, [*family.masses, *ends])
    if not found.findings:
        return fitted
    tested = fit(found.tested, family, xmin, xmax=xmax, resolution=fitted.resolution)
    return replace(tested, cutoff=fitted.cutoff, resolution=0, findings=found.findings)


@documented
def select_xmin(
    x: Data,
    family: str | Family,
    *,
    min_tail: int | None = None,
    xmax: float | None = None,
    resolution: Resolution = "auto",
    thin: Thin = None,
    dependence: str = "auto",
) -> Cutoff:
    """The cutoff that minimises the KS distance between the tail and its maximum-likelihood fit.

    Parameters
    ----------
    %(x)s
    %(family)s
    min_tail : int, optional
        The fewest values that the tail may have: 50, or half the data if that is less.
    %(xmax)s
    %(resolution)s
    %(thin)s
    %(dependence)s

    Returns
    -------
    Cutoff
        With `xmin`, `n` and `ks`. Give the whole result as the `xmin` of a test, so that the test
        allows for the choice.

    References
    ----------
    Clauset, Shalizi and Newman (2009), Power-law distributions in empirical data.

    Examples
    --------
    >>> import numpy as np
    >>> import surrogate_core as sc
    >>> x = np.append(np.linspace(0.1, 5, 500), 5 * sc.family("powerlaw").example(2000, rng=1))
    >>> 4 < sc.select_xmin(x, "powerlaw").xmin < 15
    True
    """
    sample = thinned(x, thin, dependence)
    return finish(Candidates.of(sample, as_family(family), min_tail, xmax, resolution).best())
