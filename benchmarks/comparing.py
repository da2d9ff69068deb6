"""This times `annualhours compare` on two outputs of 13,200 cells, against reading them with pandas."""

import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from timing import paper_study, report, seconds

from annualhours.pipeline.study_record import as_json
from annualhours.sharing.outputs import read_record
from annualhours.study.study_checksums import sha256_of

COMMAND = [sys.executable, "-m", "annualhours"]
READ_BOTH = "import pandas; [pandas.read_parquet(f'{side}/summary.parquet') for side in 'ab']"
COPIES = 100


def write_output(folder: Path, name: str, average: float) -> None:
    """Run the paper with this rolling average, and repeat its 132 rows under 100 values of a swept key.

    `compare` reads only the summary and study.json, so solving each copy would add nothing.
    """
    keys = {"plans": False, "figures": False, "tradeoff": False, "model_times": False}
    limits = [{"weeks": 12, "average": average}]
    study = paper_study(output=name, rolling_limits=limits, **keys)["study.yaml"]
    (folder / f"{name}.yaml").write_text(study)
    subprocess.run([*COMMAND, "run", f"{name}.yaml"], cwd=folder, capture_output=True, check=True)
    path = folder / name / "summary.parquet"
    cells = pq.read_table(path)
    copies = (
        cells.add_column(3, "contract.year_max", pa.array([2210.0 + n] * len(cells)))
        for n in range(COPIES)
    )
    pq.write_table(pa.concat_tables(copies).combine_chunks(), path, write_page_checksum=True)
    record = read_record(path.with_name("study.json"))
    record["results_sha256"] = {path.name: sha256_of(path)}
    path.with_name("study.json").write_bytes(as_json(record))


def compare() -> None:
    """Report the ratio for two outputs in which every cell differs, which is the slowest case."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_output(folder, "a", 44)
        write_output(folder, "b", 44.5)
        call = partial(subprocess.run, cwd=folder, capture_output=True, text=True)
        ours = partial(call, [*COMMAND, "compare", "a", "b"])
        pandas = partial(call, [sys.executable, "-c", READ_BOTH], check=True)
        if "Of 13,200 cells in common" not in (done := ours()).stdout:
            raise SystemExit(done.stdout + done.stderr)
        runs = [(seconds(ours), seconds(pandas)) for _ in range(7)]
    medians = map(statistics.median, zip(*runs, strict=True))
    report("compare of 13,200 cells / reading both with pandas", *medians, "at most 3")


if __name__ == "__main__":
    compare()
