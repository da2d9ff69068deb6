"""A task's expected shortage is a convex function of its cover. Both are shares of its forecast."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.workforce.problem import Errors

GRID = 600


class MixPart(NamedTuple):
    """A task's loss curve is a weighted sum of curves, and this describes one of them."""

    weight: float
    errors: Errors
    people: float  # who may be ill


class Curve(NamedTuple):
    """These are the corners of a piecewise linear loss curve."""

    cover: Floats  # from 0
    short: Floats


def present_shares(people: float, sickness: float) -> tuple[Floats, Floats]:
    """Return the shares of a team that may come to work, and their chances."""
    from scipy.special import gammaln, xlogy  # few runs need SciPy's slow imports

    n = max(round(people), 1)
    spread = max(np.sqrt(n * sickness * (1 - sickness)), 2)
    away = np.unique(np.linspace(-6, 6, 25) * spread // 1 + round(n * sickness))
    away = away[(away >= 0) & (away <= n)]
    log_ways = gammaln(n + 1) - gammaln(away + 1) - gammaln(n - away + 1)
    chances = np.exp(log_ways + xlogy(away, sickness) + xlogy(n - away, 1 - sickness))
    likely = chances > 1e-7
    return 1 - away[likely] / n, chances[likely] / chances[likely].sum()


def loss(cover: Floats, errors: Errors, people: float) -> Floats:
    """Return the expected shortage and, in a second row, how fast it falls. The larger error is integrated exactly."""
    from scipy.special import ndtr

    small, large = sorted([errors.demand, errors.level])
    nodes, weights = np.polynomial.hermite_e.hermegauss(7 if small else 1)
    present, chances = present_shares(people, errors.sickness)
    mean = np.maximum(1 + small * nodes, 1e-9)
    spread = mean * max(large, 1e-9)
    z = (mean - cover[:, None, None] * present[:, None]) / spread
    short = spread * (z * ndtr(z) + np.exp(-z * z / 2) / np.sqrt(2 * np.pi))
    return np.array([short, ndtr(z) * present[:, None]]) @ (weights / weights.sum()) @ chances


def loss_curve(mix: list[MixPart], corners: int, prices: Floats) -> Curve:
    """Return the loss curve of a mix of errors, with so many `corners` and one more at each of the `prices`.

    A corner is where the chance that one more hour is needed falls to a given value. A price is what an hour
    costs over what it saves, so with a corner there the newsvendor's rule is met exactly.
    """
    errors = mix[0].errors
    if not any(errors):
        return Curve(np.array([0.0, 1.0]), np.array([1.0, 0.0]))

    def mixed(at: Floats) -> Floats:
        parts = (part.weight * loss(at, part.errors, part.people) for part in mix if part.weight)
        return np.asarray(sum(parts))

    most = (1 + 4.5 * errors.demand) * (1 + 4.5 * errors.level) * (1 + 8 * np.sqrt(errors.sickness))
    near_one = 1 + (most - 1) * np.linspace(-1, 1, GRID) ** 3
    cover = np.unique(np.append(np.linspace(0, most, GRID // 3), near_one).clip(0))
    chances = np.array([NormalDist().cdf(z) for z in np.linspace(2.6, -3.1, corners)])
    chances *= 1 - errors.sickness
    chances = np.append(chances, prices[(chances[-1] < prices) & (prices < chances[0])])
    places = np.unique(np.append(0, np.interp(-chances, -mixed(cover)[1], cover)).round(5))
    return Curve(places, mixed(places)[0])
