"""Write the demand, the staff and the models' sizes, as they were read."""

from pathlib import Path
from typing import Any

import pyarrow as pa

from annualhours.pipeline import describing
from annualhours.results import records, schemas
from annualhours.results.store import write_table
from annualhours.study.keys.sweep import REPLICATE
from annualhours.study.study import Study


def uses(study: Study) -> dict[str, Any]:
    return describing.inputs_used(study)


def run(
    study: Study, output: Path, scenarios: Path, demand: Path, workers: Path, sizes: Path
) -> None:
    write_table(
        demand, records.joined((s.sweep, describing.demand_table(s)) for s in study.scenarios)
    )
    for path, schema, among, rows in (
        (scenarios, schemas.SCENARIOS, study.scenarios, describing.scenario_rows),
        (workers, schemas.WORKERS, study.staffings, describing.worker_rows),
        (sizes, schemas.MODEL_SIZES, study.staffings, describing.size_rows),
    ):
        tables = (
            (s.sweep, pa.Table.from_pylist([s.key | row for row in rows(s)], schema)) for s in among
        )
        table = records.joined(tables)
        # The staff is the same in every year.
        same = (
            [REPLICATE] if among is not study.scenarios and REPLICATE in table.column_names else []
        )
        write_table(path, table.drop_columns(same))
