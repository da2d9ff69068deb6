"""`annualhours roll`"""

import math
import shlex
from argparse import Namespace
from pathlib import Path

from annualhours.commands.main import DONE
from annualhours.errors import InputError
from annualhours.handout.next_year import NextYear
from annualhours.handout.saving import write_new
from annualhours.keys.values import clock_hours
from annualhours.phrases import abridged, hours
from annualhours.scenarios.study import Study


def main(arguments: Namespace) -> int:
    folder: Path = arguments.folder
    try:
        carry = math.inf if arguments.carry is None else float(clock_hours(arguments.carry))
    except ValueError:
        carry = math.nan
    if not carry >= 0:
        raise InputError(f"--carry: should be hours, 0 or more, not {arguments.carry}.")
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
