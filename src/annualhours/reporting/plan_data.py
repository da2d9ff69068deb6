"""This module makes the words and numbers of the report's plans. page/plans.js draws them."""

import shlex
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from annualhours.core.outcome import PLANNED
from annualhours.reporting import load_sharing, words
from annualhours.reporting.blobs import Blobs
from annualhours.reporting.catalogue import MOST_DETAILED, VIEWS
from annualhours.reporting.results import (
    SCENARIO,
    Key,
    ResultRow,
    Results,
    cell_names,
    distinct_plans,
    of_cell,
)
from annualhours.reporting.typesetting.table import STOPPED
from annualhours.reporting.views import view
from annualhours.results.store import read_table
from annualhours.text.phrases import abridged, plain

MOST_CHANGES = 50_000
MOST_INFLATED = 60_000  # weeks of all workers
Json = dict[str, Any]


class WeeklyCover(NamedTuple):
    """A plan's hours by task and week."""

    demand: np.ndarray
    short: np.ndarray
    spare: np.ndarray
    temporary: np.ndarray
    supplied: np.ndarray


class ScenarioInputs:
    """What the plans of one scenario share."""

    def __init__(self, results: Results, key: Key) -> None:
        self.key = key
        self.about: ResultRow = next(results.part("inputs/scenarios", key).itertuples())
        self.workers = results.part("inputs/workers", key)
        self.tasks = list(results.part("inputs/demand", key).task.unique())
        weeks = range(self.about.first_week, self.about.weeks + 1)
        self.week_numbers = np.array(list(map(results.shown, weeks)))
        self.proposed_leave = np.zeros((len(self.workers), self.about.weeks))
        if results.has("leave"):
            leave = results.part("leave", key)
            self.proposed_leave[self.rows_of(leave.worker), leave.week - 1] = leave.share

    def rows_of(self, workers: pd.Series) -> np.ndarray:
        """Return each worker's place in the staff."""
        return pd.Index(self.workers.worker).get_indexer(pd.Index(workers))


class PlanData:
    """The plans of a study's first scenarios, as the page's script reads them."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.blobs = Blobs()
        self.changes_listed = 0
        self.staffs: dict[tuple[object, ...], Json] = {}
        self.awaiting_hours: list[tuple[int, Json, ScenarioInputs, ResultRow]] = []

    def as_json(self) -> Json:
        results = self.results
        scenarios = [self.scenario(key) for key in results.scenarios[:MOST_DETAILED]]
        # Every scenario's first option gets its hours before any second one does.
        self.awaiting_hours.sort(key=lambda entry: entry[0])
        for n, (_, option, inputs, cell) in enumerate(self.awaiting_hours):
            if n == 0 or self.blobs.has_room:
                option |= self.people(inputs, cell)
        start = results.frame("inputs/scenarios").start.iloc[0]
        inflated = self.first_shown(scenarios[0])
        return {
            "start": start and str(start),
            "numbers": list(map(results.shown, range(scenarios[0]["weeks"] + 1))),
            "scenarios": scenarios,
            "staffs": list(self.staffs.values()),
            "blobs": self.blobs.as_text(inflated),
            "plain": inflated,
        }

    def first_shown(self, scenario: Json) -> list[int]:
        """Return the blobs to store inflated. A browser inflates only after loading, too late for printing."""
        staff = list(self.staffs.values())[scenario["staff"]]
        if not scenario["options"] or len(staff["worker"]) * scenario["weeks"] > MOST_INFLATED:
            return []
        parts = staff | scenario | scenario["options"][0]
        names = ("cover", "load", "hours", "balance", "availability", "worked", "proposed")
        return sorted({parts[name] for name in names if name in parts})

    def staff(self, inputs: ScenarioInputs) -> int:
        """Return the place of the scenario's staff among those of the page, adding it if it is new."""
        key = inputs.key
        workers = inputs.workers
        if key[1:] not in self.staffs:
            self.staffs[key[1:]] = {
                "place": len(self.staffs),
                "worker": [self.results.person(key, worker) for worker in workers.worker],
                **{
                    name: workers[name].tolist()
                    for name in ("count", "year_min", "year_max", "opening")
                },
                **{
                    name: self.blobs.pack(np.stack(workers[name]))
                    for name in ("availability", "worked")
                },
            }
        return int(self.staffs[key[1:]]["place"])

    def scenario(self, key: Key) -> Json:
        """Return a scenario with each of its distinct plans, its failures and its analyses."""
        results = self.results
        inputs = ScenarioInputs(results, key)
        cells = results.part("details", key)
        has_plan = cells.status.isin(PLANNED)
        groups = distinct_plans(cells[has_plan])
        named = [(f"Option {n}", group.iloc[0]) for n, group in enumerate(groups, 1)]
        options = []
        for n, ((name, cell), group) in enumerate(zip(named, groups, strict=True)):
            option = self.option(inputs, cell) | {
                "name": name,
                "cells": cell_names(group) + f" {STOPPED}" * bool(group.stopped.any()),
                "extra": cell.hours_handed_out - named[0][1].hours_handed_out,
                "against": words.against(name, cell, *named[0]) if n else None,
            }
            options.append(option)
            self.awaiting_hours.append((n, option, inputs, cell))
        failed = (
            () if has_plan.all() else cells[~has_plan].groupby(["status", "message"], sort=False)
        )
        sections = (view(name).section(results, key, named) for name in VIEWS if results.has(name))
        return {
            "title": results.title(key),
            "staff": self.staff(inputs),
            "proposed": self.blobs.pack(inputs.proposed_leave),
            "tasks": inputs.tasks,
            "first_week": int(inputs.about.first_week),
            "weeks": int(inputs.about.weeks),
            "options": options,
            "failures": [
                {"cells": cell_names(rows), "status": status, "message": message}
                for (status, message), rows in failed
            ],
            "sections": [vars(section) for section in sections if section.lines],
            **self.history(key),
        }

    def history(self, key: Key) -> Json:
        """Return the limits that the hours worked have broken, and the frozen weeks that had to move."""
        results = self.results
        if not results.has("history"):
            return {}
        lines: dict[str, list[str]] = {"history": [], "thawed": []}
        for row in results.part("history", key).to_dict("records"):
            place = f"{results.person(key, row['worker'])}, week {results.shown(row['week'])}"
            lines["thawed" if row["limit"] == "frozen_weeks" else "history"].append(
                f"{place}: {row['message']}"
            )
        return {kind: abridged(found, 200) for kind, found in lines.items()}

    def option(self, inputs: ScenarioInputs, cell: ResultRow) -> Json:
        """Return one plan's sentences, figures and cover."""
        cover = self.cover(inputs, cell)
        trouble = (
            abridged(cell.days_message.splitlines(), 50) if pd.notna(cell.days_message) else []
        )
        weekdays = None
        if pd.notna(cell.hours_short_by_day):
            cover, weekdays = self.by_day(cell, cover)
            weekdays["lines"] += trouble
            trouble = []
        tasks = inputs.tasks
        numbers = inputs.week_numbers
        first_week = int(inputs.about.first_week)
        start = inputs.about.start and inputs.about.start + timedelta(weeks=first_week - 1)
        span = f" in weeks {numbers[0]} to {numbers[-1]}" * (first_week > 1)
        short = words.short_of(cell)
        answer = words.answer(cover.demand.sum(), short, span)
        return {
            "answer": "These weeks cannot be split into days." if trouble else answer,
            "weekdays": weekdays,
            "where": trouble
            + words.where_short(tasks, numbers, start, cover.demand, cover.short)
            + words.stopped(cell),
            "cost": words.cost(cell),
            "spare": load_sharing.spare(tasks, numbers, cover.demand, cover.spare)
            + words.temporary(tasks, numbers, cover.temporary)
            + words.supplied(tasks, numbers, cover.supplied),
            "money": None if pd.isna(cell.cost) else cell.cost,
            "covered": words.covered(cover.demand.sum(), short),
            "short": short,
            "worst": cell.true_mrcs,
            "planned": cell.hours_handed_out,
            "overtime": cell.overtime_hours,
            "beyond": cell.hours_above_year_max,
            "under": cell.hours_below_year_min,
            "export": export_command(inputs.key, cell),
            **({"cover": self.blobs.pack(cover)} if self.blobs.has_room else {}),
            **self.changes(inputs.key, cell),
        }

    def cover(self, inputs: ScenarioInputs, cell: ResultRow) -> WeeklyCover:
        """Return a plan's cover by whole weeks. Results of earlier releases have nothing `supplied`."""
        table = read_table(self.results.output / cell.path / "coverage.parquet")
        nothing = np.zeros(len(table))
        columns = (
            table[name].to_numpy() if name in table.column_names else nothing
            for name in WeeklyCover._fields
        )
        return WeeklyCover(*(column.reshape(len(inputs.tasks), -1) for column in columns))

    def by_day(self, cell: ResultRow, weekly: WeeklyCover) -> tuple[WeeklyCover, Json]:
        """Return the cover as the plan's days give it, and its sums by weekday."""
        days = read_table(self.results.output / cell.path / "days-cover.parquet")
        shape = (*weekly.demand.shape, 7)
        demand, short, spare = (
            days[name].to_numpy().reshape(shape) for name in ("demand", "short", "spare")
        )
        names = [f"{day:%A}" for day in days["date"][:7].to_pylist()]
        sums = [hours.sum(axis=(0, 1)).round(3) for hours in (demand, short, spare)]
        lines = words.by_day(cell, names, *sums[:2])
        weekdays = {"names": names, "hours": [hours.tolist() for hours in sums], "lines": lines}
        return weekly._replace(short=short.sum(axis=2), spare=spare.sum(axis=2)), weekdays

    def changes(self, key: Key, cell: ResultRow) -> Json:
        """Return what moved since the previous plan, if the scenario's staff has one."""
        results = self.results
        if not any(s["name"] == key.staff and s["previous_plan"] for s in results.study["staff"]):
            return {}
        changes = of_cell(results.part("changes", key), cell)
        listed = changes.head(max(MOST_CHANGES - self.changes_listed, 0))
        self.changes_listed += len(listed)
        rows = listed[["worker", "week", "previous", "hours"]].round(2).to_numpy().tolist()
        return {
            "moves": words.moves(changes)
            + " changes.parquet lists them all." * (len(listed) < len(changes)),
            "changes": [[results.person(key, worker), *rest] for worker, *rest in rows],
        }

    def people(self, inputs: ScenarioInputs, cell: ResultRow) -> Json:
        """Return each person's hours, balance and load under one plan."""
        hours = self.weekly_hours(inputs, cell)
        load = load_sharing.load(inputs.workers, hours, inputs.proposed_leave)
        return {
            "hours": self.blobs.pack(hours),
            "balance": self.blobs.pack(
                load_sharing.balances(inputs.workers, hours, inputs.proposed_leave)
            ),
            "load": self.blobs.pack(load),
            "sharing": load_sharing.sentences(load),
        }

    def weekly_hours(self, inputs: ScenarioInputs, cell: ResultRow) -> np.ndarray:
        """Return the hours by worker and week as they are handed out, which is by the days if there are any."""
        folder = self.results.output / cell.path
        if pd.notna(cell.hours_short_by_day):
            plan = read_table(folder / "days.parquet")
            weeks = (plan["date"].to_numpy() - np.datetime64(inputs.about.start)).astype(
                int
            ) // 7 + 1
        else:
            plan = read_table(folder / "plan.parquet")
            weeks = plan["week"].to_numpy()
        hours = np.zeros((len(inputs.workers), len(inputs.week_numbers)))
        places = inputs.rows_of(plan["worker"].to_pandas()), weeks - inputs.about.first_week
        np.add.at(hours, places, plan["hours"].to_numpy())
        return hours


def export_command(key: Key, cell: ResultRow) -> str:
    """Return the command that writes this cell's workbook."""
    picks = {name: key.columns[name] for name in SCENARIO}
    picks |= {"operator": cell.operator, "gamma": cell.gamma}
    flags = [
        f"--{flag}={shlex.quote(str(value))}" for flag, value in picks.items() if pd.notna(value)
    ]
    flags += [f"--sweep={shlex.quote(f'{name}={plain(value)}')}" for name, value in key.sweep]
    return " ".join(["annualhours export STUDY", *flags])
