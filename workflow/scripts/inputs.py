"""Write the demand, the staff and the models' sizes, as they were read."""

from pathlib import Path

from annualhours.pipeline import describing
from annualhours.results import records, schemas
from annualhours.results.store import write_table
from annualhours.study.study import Study


def uses(study: Study) -> dict[str, object]:
    return describing.inputs_used(study)


def run(
    study: Study, output: Path, scenarios: Path, demand: Path, workers: Path, sizes: Path
) -> None:
    weekly = ((scenario.sweep, describing.demand_table(scenario)) for scenario in study.scenarios)
    write_table(demand, records.joined(weekly))
    write_table(
        scenarios, describing.table(study.scenarios, describing.scenario_rows, schemas.SCENARIOS)
    )
    write_table(workers, describing.staff_table(study, describing.worker_rows, schemas.WORKERS))
    write_table(sizes, describing.staff_table(study, describing.size_rows, schemas.MODEL_SIZES))
