"""These warnings tell of booked leave that does not fit the study's key `leave`, or its lack."""

import numpy as np

from annualhours.core.arrays import Flags
from annualhours.findings import Findings
from annualhours.reading.absences.kinds import WISH
from annualhours.reading.keys.terms import Leave
from annualhours.reading.tables.headings import quoted
from annualhours.study.employment import Terms
from annualhours.study.staff_files import StaffFiles
from annualhours.text.phrases import counted

MORE_THAN_DUE = 0.1  # weeks, which is half a day: entitlements are rounded


def check_leave(
    files: StaffFiles, terms: Terms, leave: Leave | None, idle: Flags, findings: Findings
) -> None:
    """Warn of leave that looks wrong. `idle` marks the past weeks with no hours and no absence."""
    staff = files.roster.table
    workers = np.array(list(files.roster.display_names.values()))
    away = np.sum(terms.absence[:4], axis=(0, 2)) > terms.share * files.year.length / 2
    if files.spells and files.year.length >= 26 and away.sum() > max(len(away) / 2, 1):
        findings.warn(
            f"{files.spells.label}: most people are away for over half the year. "
            "Check which columns are read as its dates, and what its kinds mean."
        )
    if leave:
        for i in np.flatnonzero(terms.booked > terms.entitlement + MORE_THAN_DUE)[:20]:
            findings.warn(
                f'{files.spells.label if files.spells else staff.label}: "{workers[i]}" has '
                f"{counted(round(terms.booked[i], 2), 'week')} of leave booked, and is due "
                f"{round(terms.entitlement[i], 2):g}. "
                "Their year's hours stay the same, so their other weeks are longer. If the rest is "
                "unpaid or carried over, say so."
            )
        if idle.any():
            findings.warn(
                f"{files.worked and files.worked.label}: "
                f"{quoted(workers[idle.any(axis=1)][:5])} worked 0 h in a week with no absence. "
                "If that was leave, add it to the absences, or it is placed again."
            )
    else:
        warn_of_unplaced_leave(files, terms, findings)


def warn_of_unplaced_leave(files: StaffFiles, terms: Terms, findings: Findings) -> None:
    """Warn of what a study with no key `leave` cannot use, and of people who get no leave at all."""
    staff = files.roster.table
    workers = np.array(list(files.roster.display_names.values()))
    if files.spells and (files.spells.treatment == WISH).any():
        findings.warn(
            f"{files.spells.label}: its wishes are not used, as the study has no key leave."
        )
    if "leave_weeks" in staff.numbers:
        findings.warn(
            f'{staff.label}, column "leave_weeks": is not used, '
            f"as the study has no key leave. Add leave: {{weeks: 5}}, or the like."
        )
    none = (
        (terms.booked == 0) & (terms.share * files.year.length >= 26) & (files.roster.counts() > 0)
    )
    # A study with no dates and no absences, such as the paper's, is not about anyone's holidays.
    if none.any() and (files.spells or files.year.dated):
        who = (
            "no one has"
            if none.all()
            else f"{counted(int(none.sum()), 'worker')} ({quoted(workers[none][:5])}) with no"
        )
        say = findings.warn if files.spells and len(files.spells.rows) else findings.note
        say(
            f"{staff.label}: {who} leave booked, so every week is planned. To have it placed, set leave.weeks."
        )
