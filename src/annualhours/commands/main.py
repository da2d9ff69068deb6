"""This is the entry point of `annualhours`, with its arguments and its exit codes."""

import argparse
import gc
import io
import logging
import sys
from importlib import import_module
from pathlib import Path
from typing import TypeAlias

from annualhours.errors import InputError, SolverError
from annualhours.version import __version__

DONE = 0
NO_PLAN_OR_BREACH = 1
RESULTS_DIFFER = 1
BAD_INPUT = 2
UNFINISHED = 3
INTERRUPTED = 130
Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def parser() -> argparse.ArgumentParser:
    """Return the parser of the whole command line."""
    top = argparse.ArgumentParser(
        prog="annualhours",
        description="Spread each person's annual hours over the weeks, to follow demand within the rules. "
        "Start with: annualhours open my-plan",
        epilog="Exit codes: 0 done; 1 a cell has no optimal plan, an audit found a breach, or results "
        "differ; 2 bad input; 3 the work could not finish, as on a full disk.",
    )
    top.add_argument("--version", action="version", version=f"annualhours {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    add_starting_commands(commands)
    add_running_commands(commands)
    add_handout_commands(commands)
    add_inspecting_commands(commands)
    add_sharing_commands(commands)
    return top


def add_command(
    commands: Commands, name: str, summary: str, more: str, study: bool = True
) -> argparse.ArgumentParser:
    """Add a subcommand and return its parser. `more` follows the summary in its own help."""
    description = f"{summary[0].upper()}{summary[1:]}. {more}"
    command = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
    if study:
        command.add_argument(
            "study", type=Path, metavar="STUDY", help="the study file, such as study.yaml"
        )
    return command


def add_staff_options(group: argparse._ActionsContainer) -> None:
    """Add the options that pick a staff, its size and its swept values."""
    group.add_argument("--staff", metavar="NAME", help="the staff")
    group.add_argument("--size", type=int, metavar="N", help="the headcount")
    group.add_argument(
        "--sweep",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="the value of a swept key",
    )


def add_cell_options(command: argparse.ArgumentParser, default: str, gamma: bool = True) -> None:
    """Add the options that pick one cell. `default` says which is taken without them."""
    group = command.add_argument_group("which cell", f"What you leave out is {default}.")
    group.add_argument("--demand", metavar="NAME", help="the demand pattern")
    add_staff_options(group)
    group.add_argument("--operator", metavar="NAME", help="such as crisp or fuzzy-min")
    if gamma:
        group.add_argument(
            "--gamma", type=float, metavar="G", help="γ, for fuzzy-and and fuzzy-com"
        )


def add_starting_commands(commands: Commands) -> None:
    """Add `open` and `init`, which need no study yet."""
    page = add_command(
        commands,
        "open",
        "plan the year in your browser",
        "The page is served to this computer only.",
        study=False,
    )
    page.add_argument(
        "folder",
        type=Path,
        nargs="?",
        default=Path(),
        metavar="FOLDER",
        help="where the study is kept; default: here",
    )
    page.add_argument("--port", type=int, default=0, metavar="N", help="default: any that is free")
    page.add_argument("--no-browser", action="store_true", help="only print the page's address")

    init = add_command(
        commands,
        "init",
        "write an example study to edit",
        "It never overwrites a file.",
        study=False,
    )
    init.add_argument("folder", type=Path, metavar="DIR", help="where to write it")


def add_running_commands(commands: Commands) -> None:
    """Add `check` and `run`."""
    check = add_command(
        commands, "check", "say what was read and what is wrong", "It solves nothing."
    )
    check.add_argument(
        "--tables", type=Path, metavar="DIR", help="write each table there as it was understood"
    )

    run = add_command(
        commands, "run", "make the plans and the report", "Only what changed is done again."
    )
    run.usage = "%(prog)s STUDY [--verbose] [--profile slurm] [Snakemake options]"
    run.epilog = "Other options go to Snakemake, such as --cores 4, --dry-run or --forceall."
    run.add_argument(
        "--verbose", action="store_true", help="show Snakemake's log, not a progress bar"
    )
    run.add_argument(
        "--profile", action="append", default=[], help="slurm, or a Snakemake profile of your own"
    )
    run.add_argument("-d", "--directory", type=Path, metavar="DIR", help="the working directory")


def add_handout_commands(commands: Commands) -> None:
    """Add `export`, `statement` and `roll`, with which a planner keeps the year."""
    export = add_command(
        commands,
        "export",
        "write a workbook to hand out",
        "Its hours are rounded, and keep every hard limit.",
    )
    export.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="default: plan.xlsx among the results"
    )
    export.add_argument(
        "--step", metavar="HOURS", help="round to this; default: the study's export.step, or 0.25"
    )
    export.add_argument(
        "--each", type=Path, metavar="DIR", help="also write a page and a calendar for each person"
    )
    export.add_argument(
        "--rota", type=Path, metavar="FILE", help="also write the team's rota alone, to print"
    )
    add_cell_options(export, "the study's first, and crisp if that has a plan")

    statement = add_command(
        commands,
        "statement",
        "give each person's account of the weeks worked",
        "It needs no run, and gives hours, not pay.",
    )
    statement.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="FILE",
        help=".xlsx or .csv; default: statement.xlsx among the results",
    )
    add_staff_options(statement)

    roll = add_command(
        commands,
        "roll",
        "write next year's study",
        "Before every week is worked, the balances are provisional.",
    )
    roll.add_argument("folder", type=Path, metavar="DIR", help="where to write it")
    roll.add_argument(
        "--carry",
        metavar="HOURS",
        help="the most of a balance to carry, either way; default: all, or with --renew as before",
    )
    roll.add_argument(
        "--renew",
        action="store_true",
        help="bring what DIR carries from this year up to date, and keep its other files",
    )


def add_inspecting_commands(commands: Commands) -> None:
    """Add `model` and `audit`, which look at one cell."""
    model = add_command(
        commands, "model", "write a cell's model for other tools", "It has no tie-breaks."
    )
    model.add_argument(
        "-o", "--output", type=Path, metavar="FILE", required=True, help="FILE.lp or FILE.mps"
    )
    add_cell_options(model, "the study's first, and crisp if the study has it")

    audit = add_command(
        commands,
        "audit",
        "check a plan against the rules",
        "It lists each breach, also after edits by hand.",
    )
    audit.add_argument(
        "plan",
        type=Path,
        metavar="PLAN",
        help="a workbook from export, or a table of worker, week, hours",
    )
    audit.add_argument("--sheet", help="the sheet, if it is not an exported workbook")
    audit.add_argument("--decimal", choices=["point", "comma"], help="settles 1,234")
    audit.add_argument(
        "--date-order",
        choices=["day-first", "month-first", "year-first"],
        help="settles 01/02/2027",
    )
    audit.add_argument("--encoding", help="for text that is not Unicode or Windows-1252")
    add_cell_options(
        audit,
        "what the plan records, or else the study's first. Only a fuzzy operator may use the annual tolerances",
        gamma=False,
    )


def add_sharing_commands(commands: Commands) -> None:
    """Add `compare` and `pack`, with which one researcher checks another's results."""
    compare = add_command(
        commands,
        "compare",
        "say how two folders of results differ",
        "It exits with 0 if their cells agree, and with 1 if not. Times and solvers do not count.",
        study=False,
    )
    compare.add_argument("first", type=Path, metavar="A", help="an output, such as results/before")
    compare.add_argument("second", type=Path, metavar="B", help="another, such as results/paper")
    compare.add_argument(
        "--tolerance",
        type=float,
        default=1e-6,
        metavar="T",
        help="figures agree within T times the larger one, or within T if both are below 1; "
        "default: %(default)g",
    )
    compare.add_argument(
        "--all", action="store_true", help="list every cell and figure that differs"
    )

    pack = add_command(
        commands,
        "pack",
        "write a supplement with which others can check the results",
        "Run the study first.",
    )
    pack.add_argument(
        "-o", "--output", type=Path, metavar="FILE.zip", required=True, help="where to write it"
    )


def main(argv: list[str] | None = None) -> int:
    """Run the command that the arguments name, and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a name must not crash a narrow terminal
    gc.set_threshold(50_000)  # the default spends a fifth of the start on objects that all stay
    top = parser()
    arguments, rest = top.parse_known_args(argv)
    arguments.rest = rest
    if rest and arguments.command != "run":
        top.error(f"unrecognized arguments: {' '.join(rest)}")
    logging.getLogger("annualhours").handlers = [logging.lastResort or logging.NullHandler()]
    try:
        return int(import_module(f"annualhours.commands.{arguments.command}").main(arguments))
    except (InputError, SolverError) as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        return UNFINISHED
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(
            f"{place}{error.strerror or error}. Put that right and give the same command; finished work is kept.",
            file=sys.stderr,
        )
        return UNFINISHED
    except KeyboardInterrupt:
        print(
            "Interrupted. Finished work is kept; the same command does the rest.", file=sys.stderr
        )
        return INTERRUPTED
