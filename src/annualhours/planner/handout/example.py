"""This writes out the example study, for someone to edit."""

from pathlib import Path

from annualhours.locations import bundled
from annualhours.planner.handout.saving import write_new
from annualhours.study.keys.schema import SCHEMA_FILE, SCHEMA_LINE, study_schema
from annualhours.text.slugs import slug

EXAMPLE = "garden-centre"


def write_example(folder: Path) -> list[str]:
    """Write the example study into a folder, and return the names of its files."""
    files = {
        file.name: file.read_bytes() for file in sorted(bundled(f"examples/{EXAMPLE}").iterdir())
    }
    output = f'output: "results/{slug(folder.resolve().name)}"'.encode()
    files["study.yaml"] = SCHEMA_LINE.encode() + files["study.yaml"].replace(
        f"output: results/{EXAMPLE}".encode(), output
    )
    files[SCHEMA_FILE] = study_schema().encode()
    write_new(folder, files)
    return list(files)
