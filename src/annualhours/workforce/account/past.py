"""This compares each person's account of the weeks gone by with an earlier one."""

from typing import NamedTuple

import numpy as np

from annualhours.core.arrays import Floats
from annualhours.text.phrases import counted, hours, spans

NOTICED = 0.05  # hours, or hundredths of a week
WEEKLY = {
    "due": "hours due",
    "worked": "hours worked",
    "credited": "hours credited",
    "leave": "leave taken",
}
ONCE = {"opening": "opening balance", "carried": "leave carried over"}


class Past(NamedTuple):
    """This holds, by worker, a figure for each of ONCE and a row of weeks for each of WEEKLY. NaN is unknown."""

    accounts: dict[str, dict[str, Floats]]
    done: int  # the weeks that are worked


def carried_forward(before: Past, now: Past) -> Past:
    """Return the past `before`, with the weeks that were worked since and the people who joined as they are `now`."""
    accounts = now.accounts | before.accounts
    for worker in before.accounts.keys() & now.accounts.keys():
        old, new = before.accounts[worker], now.accounts[worker]
        if len(old["due"]) == len(new["due"]):
            since = np.arange(len(new["due"])) >= before.done
            # Hours due were known ahead, for a week whose leave has stayed as it was.
            unforeseen = since & (np.abs(old["at_work"] - new["at_work"]) >= 1e-6)
            accounts[worker] = old | {
                name: np.where(unforeseen if name == "due" else since, new[name], old[name])
                for name in (*WEEKLY, "at_work")
            }
    return Past(accounts, max(before.done, now.done))


def amount(name: str, value: float) -> str:
    """Return a figure of the account as text, in weeks for leave and else in hours."""
    return counted(round(value, 2) + 0.0, "week") if name in ("leave", "carried") else hours(value)


def differences(before: Past, now: Past, shown: list[int], labels: dict[str, str]) -> list[str]:
    """Return a line for each person whose past differs.

    `shown` has the numbers by which people know the weeks, and `labels` has each worker as messages name them.
    """
    lines = []
    for worker, old in before.accounts.items():
        if worker not in now.accounts:
            held = {"worked": np.nansum(old["worked"][: before.done])} | {
                name: float(old[name]) for name in ONCE
            }
            lost = [
                f"{(WEEKLY | ONCE)[name]} {amount(name, value)}"
                for name, value in held.items()
                if abs(value) > 0
            ]
            lines += [
                f'"{worker}" is no longer there, and so their account is gone: {", ".join(lost)}.'
            ] * bool(lost)
        elif parts := changes_in(old, now.accounts[worker], before.done, now.done, shown):
            lines.append(f"{labels[worker]}: {'; '.join(parts)}.")
    return lines


def changes_in(
    old: dict[str, Floats], new: dict[str, Floats], then: int, now: int, shown: list[int]
) -> list[str]:
    """Return a phrase for each figure that differs in one person's account. `then` and `now` count the weeks worked."""
    parts = [
        f"{label} from {amount(name, float(old[name]))} to {amount(name, float(new[name]))}"
        for name, label in ONCE.items()
        if abs(old[name] - new[name]) > 0.005
    ]
    size = min(len(old["due"]), len(new["due"]))
    weeks = np.arange(size)
    for name, label in WEEKLY.items():
        was, is_ = old[name][:size], new[name][:size] * (weeks < now)
        compared = weeks < then
        if name == "due":  # it was known ahead, for a week whose leave has stayed as it was
            steady = np.abs(old["at_work"][:size] - new["at_work"][:size]) < 1e-6
            compared = (compared | steady) & (weeks < now)
        moved = compared & (np.abs(is_ - was) > 1e-4)
        if np.abs(is_ - was)[moved].sum() > NOTICED / (10 if name == "leave" else 1):
            numbers = [shown[t] for t in np.flatnonzero(moved)]
            totals = (amount(name, side[moved].sum()) for side in (was, is_))
            parts.append(
                f"{label} in week{'s' * (len(numbers) > 1)} {spans(numbers, 4)} from {next(totals)} to {next(totals)}"
            )
    return parts
