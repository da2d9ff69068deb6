"""`annualhours init`"""

import shlex
from argparse import Namespace

from annualhours.commands.main import DONE
from annualhours.errors import InputError
from annualhours.locations import bundled
from annualhours.results.store import write_bytes
from annualhours.slugs import slug

EXAMPLE = "garden-centre"


def main(arguments: Namespace) -> int:
    folder, files = arguments.folder, sorted(bundled(f"examples/{EXAMPLE}").iterdir())
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Name a folder.")
    if taken := [folder / file.name for file in files if (folder / file.name).exists()]:
        raise InputError(*(f"{path}: already exists, so nothing was written." for path in taken))
    output = f'output: "results/{slug(folder.resolve().name)}"'.encode()
    for file in files:
        write_bytes(
            folder / file.name,
            file.read_bytes().replace(f"output: results/{EXAMPLE}".encode(), output),
        )
    study = shlex.quote(str(folder / "study.yaml"))
    print(f"Wrote {', '.join(file.name for file in files)} to {folder}.")
    print(f"Try it as it is, then put in your own figures:\n  annualhours run {study}")
    return DONE
