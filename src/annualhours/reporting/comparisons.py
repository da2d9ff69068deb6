"""This module sums up each option over many years, and compares it with crisp in the same year."""

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.special import stdtrit

from annualhours.core.operators import CRISP
from annualhours.core.outcome import PLANNED
from annualhours.reporting.results import OPTION, extension_measures, measured, with_stopped
from annualhours.results import schemas
from annualhours.study.keys.sweep import REPLICATE

MEASURES = [
    *("z", "mrcs", "srcs", "fp", "mu_objective", "true_mrcs", "true_srcs", "hours_short"),
    *("hours_short_by_day", "hours_planned", "overtime_hours", "cost", "objective"),
]
ALWAYS = ("z", "hours_short")  # these have rows even where no cell has a plan
OF_SOME_OPERATORS = ("fp", "mu_objective", "objective")


def over_years(details: pa.Table) -> pa.Table:
    """Return comparisons.parquet: a row for each family of scenarios, option and measure."""
    cells = with_stopped(details.to_pandas())
    scenario = details.column_names[: details.column_names.index("operator")]
    option = [*(name for name in scenario if name != REPLICATE), *OPTION]
    groups = cells.groupby(option, sort=False, dropna=False).ngroup().to_numpy()
    keys = cells[option].groupby(groups).nth(0).reset_index(drop=True)
    year = cells.groupby(scenario, sort=False).ngroup().to_numpy()
    parts = []
    for measure in [*MEASURES, *extension_measures(cells)]:
        if measure in ALWAYS or measured(cells, measure).notna().any():
            part = pd.concat([keys, statistics(cells, measure, groups, year)], axis=1)
            parts.append(part[(part.years > 0) | (measure not in OF_SOME_OPERATORS)])
    rows = pd.concat(parts).sort_index(kind="stable")
    table = pa.Table.from_pandas(rows, preserve_index=False)
    return table.replace_schema_metadata(schemas.SUMMARY.metadata)


def statistics(
    cells: pd.DataFrame, measure: str, groups: np.ndarray, year: np.ndarray
) -> pd.DataFrame:
    """Return a measure's distribution in each group of cells, and that of its difference from crisp.

    `groups` numbers each cell's group, and `year` its scenario, which pairs it with a crisp cell.
    """
    values = measured(cells, measure)
    is_crisp = (cells.operator == CRISP).to_numpy()
    crisp = np.full(year.max() + 1, np.nan)
    crisp[year[is_crisp]] = values[is_crisp]
    difference = values - crisp[year]
    # Two plans that are the same can differ by the solver's tolerance.
    noise = (1e-3 if "hours" in measure else 1e-7) + 1e-7 * np.abs(crisp[year])
    difference = difference.mask(difference.abs() <= noise, 0)
    spread = values.groupby(groups)
    paired = difference.groupby(groups)
    margin = stdtrit(paired.count() - 1, 0.975) * paired.sem()
    columns = {
        "measure": measure,
        "years": spread.count(),
        "no_plan": (~cells.status.isin(PLANNED)).groupby(groups).sum(),
        "mean": spread.mean(),
        "p10": spread.quantile(0.1),
        "median": spread.median(),
        "p90": spread.quantile(0.9),
        "difference": paired.mean(),
        "low": paired.mean() - margin,
        "high": paired.mean() + margin,
        "lower": (difference < 0).groupby(groups).sum(),
        "equal": (difference == 0).groupby(groups).sum(),
        "higher": (difference > 0).groupby(groups).sum(),
        "stopped": cells.stopped.groupby(groups).sum(),
    }
    return pd.DataFrame(columns).round(9)
