"""The command `annualhours roll` writes next year's study."""

import shlex
from argparse import Namespace
from pathlib import Path

from annualhours.commands.main import DONE
from annualhours.planner.handout.next_year import NextYear, most_to_carry
from annualhours.planner.handout.saving import write_new
from annualhours.study.study import Study
from annualhours.text.phrases import abridged, hours


def main(arguments: Namespace) -> int:
    folder: Path = arguments.folder
    carry = most_to_carry(arguments.carry, "--carry:")
    following = NextYear(Study.from_file(arguments.study), carry, folder.resolve().name)
    write_new(folder, following.files)
    print(f"Wrote {', '.join(following.files)} to {folder}.", *following.notes, sep="\n")
    settle = [
        f'"{worker}": {hours(amount)}{"" if leave is None else f" and {leave:.2f} weeks of leave"} ({why})'
        for _, worker, _, amount, leave, why in following.settle
    ]
    if settle:
        print("To be settled, and not carried:", *abridged(settle, 50), sep="\n  ")
    print(f"Next: annualhours check {shlex.quote(str(folder / 'study.yaml'))}")
    return DONE
