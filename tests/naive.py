"""Slow, obvious twins of the library's mathematics. They share no code with it."""

import math

import mpmath as mp
import numpy as np
from scipy import integrate, optimize, stats

from benchmarks.twin import LOG_FAMILIES, PLANE


def many_triple_chains(y, transitions, rng, redraw):
    """The paper's triple chain on every row of y at once."""
    y, done = y.copy(), np.zeros(len(y), int)
    while (rows := np.flatnonzero(done < transitions)[:, None]).size:
        triples = rng.random((rows.size, y.shape[1])).argsort(axis=1)[:, :3]
        old = y[rows, triples]
        centre = old.mean(axis=1, keepdims=True)
        radius = np.linalg.norm(old - centre, axis=1, keepdims=True)
        angle = rng.uniform(0, 2 * np.pi, rows.size)
        new = centre + radius * (np.column_stack([np.cos(angle), np.sin(angle)]) @ PLANE.T)
        allowed = new.min(axis=1) >= 0
        y[rows, triples] = np.where(allowed[:, None], new, old)
        done[rows[:, 0]] += allowed if redraw else 1
    return y


def shape(name, params):
    """The unnormalised density, straight from its formula, for mpmath."""
    p = {key: mp.mpf(value) for key, value in params.items()}
    return {
        "powerlaw": lambda x: x ** -p["exponent"],
        "lognormal": lambda x: mp.exp(-((mp.log(x) - p["mu"]) ** 2) / (2 * p["sigma"] ** 2)) / x,
        "exponential": lambda x: mp.exp(-p["rate"] * x),
        "gaussian": lambda x: mp.exp(-((x - p["mu"]) ** 2) / (2 * p["sigma"] ** 2)),
        "uniform": lambda x: mp.mpf(bool(x <= p["upper"])),
        "powerlaw_cutoff": lambda x: x ** -p["exponent"] * mp.exp(-p["rate"] * x),
        "weibull": lambda x: x ** (p["shape"] - 1) * mp.exp(-((x / p["scale"]) ** p["shape"])),
        "shifted_powerlaw": lambda x: (x + p["shift"]) ** -p["exponent"],
        "discrete_powerlaw": lambda x: x ** -p["exponent"],
        "geometric": lambda x: mp.exp(-p["rate"] * x),
    }[name]


def mass(name, params, low, high):
    """The unnormalised probability between two points, or two cell edges, in closed form."""
    p = {key: mp.mpf(value) for key, value in params.items()}

    def beyond(x):
        if x == math.inf:
            return 0
        x = mp.mpf(x)
        return {
            "powerlaw": lambda: x ** (1 - p["exponent"]) / (p["exponent"] - 1),
            "lognormal": lambda: normal(mp.log(x)),
            "exponential": lambda: mp.exp(-p["rate"] * x) / p["rate"],
            "gaussian": lambda: normal(x),
            "uniform": lambda: max(p["upper"] - x, 0),
            "powerlaw_cutoff": lambda: (
                mp.gammainc(1 - p["exponent"], p["rate"] * x) * p["rate"] ** (p["exponent"] - 1)
            ),
            "weibull": lambda: (
                mp.exp(-((x / p["scale"]) ** p["shape"])) * p["scale"] ** p["shape"] / p["shape"]
            ),
            "shifted_powerlaw": lambda: (
                (x + p["shift"]) ** (1 - p["exponent"]) / (p["exponent"] - 1)
            ),
            "discrete_powerlaw": lambda: mp.zeta(p["exponent"], x + 0.5),
            "geometric": lambda: mp.exp(-p["rate"] * (x + 0.5)) / -mp.expm1(-p["rate"]),
        }[name]()

    def normal(t):
        return mp.ncdf((p["mu"] - t) / p["sigma"]) * p["sigma"] * mp.sqrt(2 * mp.pi)

    return beyond(low) - beyond(high)


def log_likelihood(name, params, x, xmin, xmax=math.inf, step=0):
    values, counts = np.unique(x, return_counts=True)
    density = shape(name, params)
    terms = [
        mass(name, params, v - step / 2, v + step / 2) if step else density(mp.mpf(v))
        for v in values.tolist()
    ]
    total = mass(name, params, xmin, xmax)
    return mp.fsum(c * mp.log(t / total) for c, t in zip(counts.tolist(), terms, strict=True))


def newton_step(function, params, free):
    """How far each free parameter is from the maximum of `function`, and its standard error."""

    def shifted(*moves):
        moved = {key: mp.mpf(value) for key, value in params.items()}
        for key, sign in moves:
            moved[key] += sign * steps[key]
        return function(moved)

    steps = {key: mp.mpf(abs(params[key])) * 1e-8 for key in free}
    slope = [(shifted((a, 1)) - shifted((a, -1))) / (2 * steps[a]) for a in free]
    curvature = [
        [
            sum(s * t * shifted((a, s), (b, t)) for s in (1, -1) for t in (1, -1))
            / (-4 * steps[a] * steps[b])
            for b in free
        ]
        for a in free
    ]
    covariance = np.linalg.inv(np.array(curvature, dtype=float))
    return covariance @ np.array(slope, dtype=float), np.sqrt(np.diag(covariance))


def fitted_cdf(x, family, xmin):
    """The maximum-likelihood CDF of one of the five basic families, by way of SciPy."""
    to_excess = (lambda v: np.log(v / xmin)) if family in LOG_FAMILIES else (lambda v: v - xmin)
    y = to_excess(x)
    if family == "uniform":
        return lambda v: to_excess(v) / y.max()
    if family in ("powerlaw", "exponential") or y.std() >= y.mean():
        return lambda v: stats.expon.cdf(to_excess(v), scale=y.mean())

    def moment(a, power):
        peak = max(-a, 0)
        return integrate.quad(
            lambda t: t**power * math.exp(-(t - peak) * (a + (t + peak) / 2)),
            0,
            peak + 40 / max(a, 1),
        )[0]

    def variation(a):
        return moment(a, 2) * moment(a, 0) / moment(a, 1) ** 2 - 1 - y.var() / y.mean() ** 2

    a = optimize.brentq(variation, -30, 1000, xtol=1e-12)
    sigma = y.mean() * moment(a, 0) / moment(a, 1)
    return lambda v: -np.expm1(stats.norm.logsf(a + to_excess(v) / sigma) - stats.norm.logsf(a))


def best_cutoff(x, family, min_tail):
    """Every candidate, one after another."""
    whole = (x == np.rint(x)).all()
    results = []
    for xmin in np.unique(x) - 0.5 * whole:
        tail = x[x >= xmin]
        if tail.size >= min_tail:
            results.append((stats.ks_1samp(tail, fitted_cdf(tail, family, xmin)).statistic, xmin))
    return min(results)


def rank_pvalue(value, everyone, alternative):
    """The share of all data sets, this one among them, that are at least as extreme."""
    less, greater = (int(np.sum(side)) for side in (everyone <= value, everyone >= value))
    counts = {"less": less, "greater": greater, "two-sided": 2 * min(less, greater)}
    return min(counts[alternative] / len(everyone), 1)


def smallest_pvalue_test(tests):
    """From (observed, null, alternative) triples, by giving each data set the data's part."""
    columns = [(np.append(observed, null), side) for observed, null, side in tests]
    smallest = [
        min(rank_pvalue(everyone[k], everyone, side) for everyone, side in columns)
        for k in range(len(columns[0][0]))
    ]
    return sum(p <= smallest[0] for p in smallest) / len(smallest)
