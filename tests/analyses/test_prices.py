"""Prices are checked against finite differences."""

import pandas as pd
import pytest
from extended import example
from studies import scenario

from annualhours import solve
from annualhours.core import session

STEP = 1e-3
STAFF = {"worker": ["A", "B", "C"], "count": [2, 3, 1], "a": [1, 1, 0.8], "b": [0, 0, 1]}
DEMAND = {"a": [131, 163, 217, 189, 142, 97], "b": [21, 33, 46, 31, 23, 12]}
CONTRACT = {"week_min": 19, "week_max": 33, "year_min": 120, "year_max": 152}
KEYS = {
    "fuzzy": {"aspiration": 0.01, "objective": 0.4, "year_max": 10, "year_min": 20, "demand": "4%"},
    "costs": {
        "short": {"a": 50, "b": 41},
        "overtime": 13,
        "temporary": {"rate": 30, "week_max": 5},
    },
    "objective": {"alpha": 0.3},
    "prices": True,
}


def solved(operator, solver="highs", step=6, average=29.5, most=5, **changes):
    keys = KEYS | {"rolling_limits": [{"weeks": 3, "average": average}], "solver": {"name": solver}}
    keys["costs"] = keys["costs"] | {"temporary": {"rate": 30, "week_max": most}}
    keys |= {"demand": DEMAND, "staff": STAFF, "contract": CONTRACT} | changes
    case = scenario(extensions=example("ramp", step=step), **keys)
    return solve(case, operator, 0.3 if operator == "fuzzy-and" else None)


@pytest.mark.parametrize("operator", ["crisp", "fuzzy-and", "least-cost"])
@pytest.mark.parametrize("way", ["highs", "gurobi", "blocks"])
def test_a_price_is_what_an_hour_more_gains(monkeypatch, operator, way):
    """Where duals are not unique, each lies between what loosening gains and what tightening loses."""
    if way == "blocks":
        monkeypatch.setattr(session, "LARGE", (1, 1))
    result, sign = (
        solved(operator, way.replace("blocks", "highs")),
        1 if operator == "fuzzy-and" else -1,
    )
    monkeypatch.undo()
    prices, exact = result.prices, set()

    def expect(name, price, changes):
        gain, loss = (
            sign * (solved(operator, **changes(d)).summary.objective - result.summary.objective) / d
            for d in (STEP, -STEP)
        )
        slack = 1e-3 * abs(price) + 2e-8 * max(result.summary.objective, 1)
        assert gain - slack <= price <= loss + slack, name
        if price and loss - gain < 2 * slack:
            exact.add(name)

    def total(names, **place):
        rows = prices[prices.constraint.isin(names.split())]
        return rows[(rows[list(place)] == list(place.values())).all(axis=1)].price.sum()

    def weeks(name, d):
        return pd.DataFrame({"worker": "C", "week": range(1, 7), name: CONTRACT[name] + d})

    expect("ramp", total("ramp_up ramp_down"), lambda d: {"step": 6 + d})
    expect("rolling", 3 * total("rolling_limit"), lambda d: {"average": 29.5 + d})
    expect("temporary", total("temporary_max"), lambda d: {"most": 5 + d})
    expect(
        "year_max",
        total("year_max", worker="B"),
        lambda d: {"staff": STAFF | {"year_max": [152, 152 + d, 152]}},
    )
    expect(
        "week_max", total("week_max", worker="C"), lambda d: {"week_bounds": weeks("week_max", d)}
    )
    expect("week_min", total("week_min"), lambda d: {"contract": CONTRACT | {"week_min": 19 - d}})
    less = lambda d: {"demand": DEMAND | {"a": [131, 163, 217 - d, 189, 142, 97]}}  # noqa: E731
    expect("demand", total("demand", task="a", week=3), less)
    assert len(exact) >= 2 and (prices.price > 0).all()


def test_a_weekly_bound_s_price_is_as_calculated_by_hand():
    """Three people's hour more covers 3 h at 50 each, less their overtime at 10."""
    staff, keys = (
        {"worker": ["A"], "count": [3], "a": [1]},
        {"costs": {"short": 50, "overtime": 10}},
    )
    case = scenario({"a": [30, 200]}, staff, contract={"week_max": 40}, prices=True, **keys)
    prices = solve(case, "least-cost").prices.astype(object).fillna("")
    assert prices[["constraint", "worker", "task", "week", "price"]].values.tolist() == [
        ["demand", "", "a", 1, 10],
        ["demand", "", "a", 2, 50],
        ["week_max", "A", "", 2, 120],
    ]


def test_a_model_with_integers_has_no_prices():
    case = scenario({"a": [30]}, extensions=example("finite_set", weeks=[10]), prices=True)
    assert solve(case).prices.empty and "no prices" in " ".join(case.context.notes)
