"""A task's expected shortage, as a convex function of its cover. Both are shares of its forecast."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.workforce.problem import Errors

GRID = 600
Mix = list[
    tuple[float, Errors, float]
]  # each part's weight, its errors, and the people who may be ill


class Curve(NamedTuple):
    cover: Floats  # at each corner, from 0
    short: Floats


def present_shares(people: float, sickness: float) -> tuple[Floats, Floats]:
    """The shares of a team that may come to work, and their chances."""
    from scipy.special import gammaln, xlogy  # few runs need SciPy's slow imports

    n = max(round(people), 1)
    away = np.unique(
        np.linspace(-6, 6, 25) * max(np.sqrt(n * sickness * (1 - sickness)), 2) // 1
        + round(n * sickness)
    )
    away = away[(away >= 0) & (away <= n)]
    chances = np.exp(
        gammaln(n + 1)
        - gammaln(away + 1)
        - gammaln(n - away + 1)
        + xlogy(away, sickness)
        + xlogy(n - away, 1 - sickness)
    )
    return 1 - away[chances > 1e-7] / n, chances[chances > 1e-7] / chances[chances > 1e-7].sum()


def loss(cover: Floats, errors: Errors, people: float) -> Floats:
    """The expected shortage and, in a second row, how fast it falls. The larger error is integrated exactly."""
    from scipy.special import ndtr

    small, large = sorted([errors.demand, errors.level])
    nodes, weights = np.polynomial.hermite_e.hermegauss(7 if small else 1)
    present, chances = present_shares(people, errors.sickness)
    mean = np.maximum(1 + small * nodes, 1e-9)
    spread = mean * max(large, 1e-9)
    z = (mean - cover[:, None, None] * present[:, None]) / spread
    short = spread * (z * ndtr(z) + np.exp(-z * z / 2) / np.sqrt(2 * np.pi))
    return np.array([short, ndtr(z) * present[:, None]]) @ (weights / weights.sum()) @ chances


def loss_curve(mix: Mix, corners: int, prices: Floats) -> Curve:
    """Its corners are where the chance that one more hour is needed falls to certain values, `prices` among them.

    Those are what an hour costs, over what it saves. So the newsvendor's rule is met exactly.
    """
    errors = mix[0][1]
    if not any(errors):
        return Curve(np.array([0.0, 1.0]), np.array([1.0, 0.0]))

    def mixed(at: Floats) -> Floats:
        return np.asarray(
            sum(weight * loss(at, own, people) for weight, own, people in mix if weight)
        )

    most = (1 + 4.5 * errors.demand) * (1 + 4.5 * errors.level) * (1 + 8 * np.sqrt(errors.sickness))
    cover = np.unique(
        np.append(
            np.linspace(0, most, GRID // 3), 1 + (most - 1) * np.linspace(-1, 1, GRID) ** 3
        ).clip(0)
    )
    chances = np.array([NormalDist().cdf(z) for z in np.linspace(2.6, -3.1, corners)]) * (
        1 - errors.sickness
    )
    chances = np.append(chances, prices[(chances[-1] < prices) & (prices < chances[0])])
    places = np.unique(np.append(0, np.interp(-chances, -mixed(cover)[1], cover)).round(5))
    return Curve(places, mixed(places)[0])
