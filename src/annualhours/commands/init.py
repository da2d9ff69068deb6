"""The command `annualhours init` writes an example study to edit."""

import shlex
from argparse import Namespace

from annualhours.commands.main import DONE
from annualhours.planner.handout.example import write_example


def main(arguments: Namespace) -> int:
    folder = arguments.folder
    names = write_example(folder)
    study = shlex.quote(str(folder / "study.yaml"))
    print(f"Wrote {', '.join(names)} to {folder}.")
    print(f"Try it as it is, then put in your own figures:\n  annualhours run {study}")
    return DONE
