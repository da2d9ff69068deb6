"""The command `annualhours roll` writes next year's study, or renews what that carries from this year."""

import shlex
from argparse import Namespace
from pathlib import Path

from annualhours.commands.main import DONE
from annualhours.errors import InputError
from annualhours.planner.handout.saving import write_new
from annualhours.planner.next_year.carrying import most_to_carry, renew
from annualhours.planner.next_year.opening import NextYear
from annualhours.study.carried_over import RECORD_FILE
from annualhours.study.study import Study
from annualhours.text.phrases import abridged


def main(arguments: Namespace) -> int:
    folder: Path = arguments.folder
    carry = most_to_carry(arguments.carry, "--carry:")
    renewal = shlex.join(["annualhours", "roll", str(arguments.study), str(folder), "--renew"])
    study = Study.from_file(arguments.study)
    if arguments.renew:
        said = renew(study, arguments.study, carry, folder)
        print(
            f"Renewed what {folder} carries from {arguments.study}.",
            *abridged(said, 100),
            sep="\n  ",
        )
    elif (folder / RECORD_FILE).exists():
        raise InputError(
            f"{folder}: holds next year already, so nothing was written. To bring it up to date: {renewal}"
        )
    else:
        following = NextYear(study, carry, folder)
        write_new(folder, following.files)
        print(f"Wrote {', '.join(following.files)} to {folder}.", *following.notes, sep="\n")
        if provisional := following.carryover.provisional:
            print(*provisional, f"When more is known: {renewal}", sep="\n")
        if to_settle := following.carryover.to_settle:
            print("To be settled, and not carried:", *abridged(to_settle, 50), sep="\n  ")
    print(f"Next: annualhours check {shlex.quote(str(folder / 'study.yaml'))}")
    return DONE
