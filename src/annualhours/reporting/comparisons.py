"""Each option over many years: its distribution, and its difference from crisp in the same year."""

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.special import stdtrit

from annualhours.core.operators import CRISP
from annualhours.core.outcome import PLANNED
from annualhours.results import schemas
from annualhours.study.keys.sweep import REPLICATE

OPTION = ["operator", "gamma"]
MEASURES = [
    *("z", "mrcs", "srcs", "fp", "mu_objective", "true_mrcs", "true_srcs", "hours_short"),
    *("hours_short_by_day", "hours_planned", "overtime_hours", "cost"),
]


def over_years(details: pa.Table) -> pa.Table:
    cells = details.to_pandas()
    scenario = details.column_names[: details.column_names.index("operator")]
    measures = MEASURES + [name for name in cells if "." in name and name not in scenario]
    found = compared(cells, scenario, [name for name in scenario if name != REPLICATE], measures)
    table = pa.Table.from_pandas(found, preserve_index=False)
    return table.replace_schema_metadata(schemas.SUMMARY.metadata)


def compared(
    cells: pd.DataFrame, scenario: list[str], by: list[str], measures: list[str]
) -> pd.DataFrame:
    """A row for each value of `by`, option and measure. `scenario` are the columns that pair a cell with crisp."""
    groups = cells.groupby([*by, *OPTION], sort=False, dropna=False).ngroup().to_numpy()
    keys = cells[[*by, *OPTION]].groupby(groups).nth(0).reset_index(drop=True)
    year = cells.groupby(scenario, sort=False).ngroup().to_numpy()
    is_crisp, no_plan = (cells.operator == CRISP).to_numpy(), ~cells.status.isin(PLANNED)
    parts = []
    for name in (
        own for own in measures if own in ("z", "hours_short") or cells[own].notna().any()
    ):
        values, crisp = cells[name].astype(float), np.full(year.max() + 1, np.nan)
        crisp[year[is_crisp]] = values[is_crisp]
        gap = values - crisp[year]
        # Two plans that are the same can differ by the solver's tolerance.
        noise = (1e-3 if "hours" in name else 1e-7) + 1e-7 * np.abs(crisp[year])
        gap = gap.mask(gap.abs() <= noise, 0)
        own, paired = values.groupby(groups), gap.groupby(groups)
        half = stdtrit(paired.count() - 1, 0.975) * paired.sem()
        figures = {
            "measure": name,
            "years": own.count(),
            "no_plan": no_plan.groupby(groups).sum(),
            "mean": own.mean(),
            "p10": own.quantile(0.1),
            "median": own.median(),
            "p90": own.quantile(0.9),
            "difference": paired.mean(),
            "low": paired.mean() - half,
            "high": paired.mean() + half,
            "lower": (gap < 0).groupby(groups).sum(),
            "equal": (gap == 0).groupby(groups).sum(),
            "higher": (gap > 0).groupby(groups).sum(),
        }
        part = pd.concat([keys, pd.DataFrame(figures).round(9)], axis=1)
        parts.append(part[(part.years > 0) | (name not in ("fp", "mu_objective"))])
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)
