"""`annualhours init`"""

import shlex
from argparse import Namespace
from pathlib import Path

from annualhours.commands.main import DONE
from annualhours.handout.saving import write_new
from annualhours.keys.schema import SCHEMA_FILE, SCHEMA_LINE, study_schema
from annualhours.locations import bundled
from annualhours.slugs import slug

EXAMPLE = "garden-centre"


def write_example(folder: Path) -> list[str]:
    """Returns the names of its files."""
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


def main(arguments: Namespace) -> int:
    folder = arguments.folder
    names = write_example(folder)
    study = shlex.quote(str(folder / "study.yaml"))
    print(f"Wrote {', '.join(names)} to {folder}.")
    print(f"Try it as it is, then put in your own figures:\n  annualhours run {study}")
    return DONE
