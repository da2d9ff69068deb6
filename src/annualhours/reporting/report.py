"""report.html: one page that works offline. The words are made here; page/ draws the charts."""

import base64
import json
import shlex
import zlib
from datetime import timedelta
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from annualhours.core.outcome import PLANNED
from annualhours.reporting import sharing, words
from annualhours.reporting.catalogue import VIEWS
from annualhours.reporting.overview import MOST_DETAILED, Overview, is_large
from annualhours.reporting.results import (
    SCENARIO,
    Key,
    Results,
    cell_names,
    distinct_plans,
    of_cell,
)
from annualhours.reporting.views import view
from annualhours.results.store import read_table, write_bytes
from annualhours.text.phrases import abridged, plain

PAGE = Path(__file__).parent / "page"
# Beyond these, options keep their words and figures but lose their detail, so the page stays light.
MOST_PACKED_BYTES = 12_000_000
MOST_CHANGES = 50_000
MOST_PLAIN = 60_000  # weeks of all workers


class Report:
    def __init__(self, output: Path) -> None:
        self.results = Results(output)
        self.record = json.loads((output / "study.json").read_bytes())
        self.blobs: dict[str, int] = {}
        self.packed_bytes = self.changes_listed = 0
        self.staffs: dict[Any, dict[str, Any]] = {}
        self.waiting: list[tuple[int, dict[str, Any], Key, Any]] = []

    def data(self) -> dict[str, Any]:
        scenarios = [self.scenario(key) for key in self.results.scenarios[:MOST_DETAILED]]
        for n, (_, option, key, cell) in enumerate(
            sorted(self.waiting, key=lambda entry: entry[0])
        ):
            if n == 0 or self.packed_bytes < MOST_PACKED_BYTES:
                hours = self.weekly_hours(key, cell)
                option["hours"] = self.pack(hours)
                whole = self.results.part("inputs/workers", key), hours, self.proposed(key)
                load, option["balance"] = sharing.load(*whole), self.pack(sharing.balances(*whole))
                option["load"], option["sharing"] = self.pack(load.T), sharing.sentences(load)
        start, blobs = self.results.frame("inputs/scenarios").start.iloc[0], list(self.blobs)
        at_once = self.first_shown(scenarios[0])
        for place in at_once:
            blobs[place] = base64.b64encode(
                zlib.decompress(base64.b64decode(blobs[place]))
            ).decode()
        return {
            "start": start and str(start),
            "numbers": list(map(self.results.shown, range(scenarios[0]["weeks"] + 1))),
            "scenarios": scenarios,
            "staffs": list(self.staffs.values()),
            "blobs": blobs,
            "plain": at_once,
        }

    def first_shown(self, scenario: dict[str, Any]) -> list[int]:
        """The blobs to store as they are. A browser inflates only after loading, too late for printing."""
        staff = list(self.staffs.values())[scenario["staff"]]
        if not scenario["options"] or len(staff["worker"]) * scenario["weeks"] > MOST_PLAIN:
            return []
        parts = staff | scenario | scenario["options"][0]
        names = ("cover", "load", "hours", "balance", "availability", "worked", "proposed")
        return sorted({parts[name] for name in names if name in parts})

    def pack(self, values: Any) -> int:
        """The place among the blobs of these numbers, as deflated 32-bit floats."""
        raw = np.asarray(values, dtype=float).round(3).astype("<f4").tobytes()
        text = base64.b64encode(zlib.compress(raw)).decode()
        self.packed_bytes += 0 if text in self.blobs else len(text)
        return self.blobs.setdefault(text, len(self.blobs))

    def staff(self, key: Key) -> int:
        if key[1:] not in self.staffs:
            workers = self.results.part("inputs/workers", key)
            self.staffs[key[1:]] = {
                "place": len(self.staffs),
                **{
                    name: workers[name].tolist()
                    for name in ("worker", "count", "year_min", "year_max", "opening")
                },
                **{name: self.pack(np.stack(workers[name])) for name in ("availability", "worked")},
            }
        return int(self.staffs[key[1:]]["place"])

    def proposed(self, key: Key) -> np.ndarray:
        """By worker and week of the year."""
        workers = self.results.part("inputs/workers", key)
        shares = np.zeros((len(workers), len(workers.availability.iloc[0])))
        if self.results.has("leave"):
            leave = self.results.part("leave", key)
            shares[pd.Index(workers.worker).get_indexer(leave.worker), leave.week - 1] = leave.share
        return shares

    def weekly_hours(self, key: Key, cell: Any) -> np.ndarray:
        """As handed out, which is by the days where there are any."""
        workers = pd.Index(self.results.part("inputs/workers", key).worker)
        about, by_day = (
            self.results.part("inputs/scenarios", key).iloc[0],
            pd.notna(cell.hours_short_by_day),
        )
        plan = read_table(
            self.results.output / cell.path / ("days.parquet" if by_day else "plan.parquet")
        )
        if by_day:
            weeks = (plan["date"].to_numpy() - np.datetime64(about.start)).astype(int) // 7 + 1
        else:
            weeks = plan["week"].to_numpy()
        weeks, hours = (
            weeks - about.first_week,
            np.zeros((len(workers), about.weeks - about.first_week + 1)),
        )
        np.add.at(
            hours,
            (workers.get_indexer(plan["worker"].to_pandas()), weeks),
            plan["hours"].to_numpy(),
        )
        return hours

    def scenario(self, key: Key) -> dict[str, Any]:
        results = self.results
        settings, cells = (
            results.part("inputs/scenarios", key).iloc[0],
            results.part("details", key),
        )
        groups = distinct_plans(results.plans(key))
        tasks = list(dict.fromkeys(results.part("inputs/demand", key).task))
        named = [(f"Option {n}", group.iloc[0]) for n, group in enumerate(groups, 1)]
        options = [
            self.option(key, settings, tasks, name, group)
            for (name, _), group in zip(named, groups, strict=True)
        ]
        for n, (option, (name, cell)) in enumerate(zip(options, named, strict=True)):
            option["extra"] = cell.hours_handed_out - named[0][1].hours_handed_out
            option["against"] = words.against(name, cell, *named[0]) if n else None
            self.waiting.append((n, option, key, cell))
        failed = cells[~cells.status.isin(PLANNED)].groupby(["status", "message"], sort=False)
        scenario = {
            "title": results.title(key),
            "staff": self.staff(key),
            "proposed": self.pack(self.proposed(key)),
            "tasks": tasks,
            "first_week": int(settings.first_week),
            "weeks": int(settings.weeks),
            "options": options,
            "failures": [
                {"cells": cell_names(rows), "status": status, "message": message}
                for (status, message), rows in failed
            ],
        }
        sections = (view(name).section(results, key, named) for name in VIEWS if results.has(name))
        scenario["sections"] = [vars(section) for section in sections if section.lines]
        if results.has("history"):
            history = results.part("history", key)
            thawed = history.limit == "frozen_weeks"
            for name, rows in (("history", history[~thawed]), ("thawed", history[thawed])):
                scenario[name] = abridged(
                    [
                        f"{b.worker}, week {results.shown(b.week)}: {b.message}"
                        for b in rows.itertuples()
                    ],
                    200,
                )
        return scenario

    def option(
        self, key: Key, settings: Any, tasks: list[str], name: str, cells: pd.DataFrame
    ) -> dict[str, Any]:
        cell = cells.iloc[0]
        coverage = read_table(self.results.output / cell.path / "coverage.parquet")
        demand, short, spare, hired = (
            coverage[c].to_numpy().reshape(len(tasks), -1)
            for c in ("demand", "short", "spare", "temporary")
        )
        weekdays, trouble = None, cell.days_message if pd.notna(cell.days_message) else ""
        if pd.notna(cell.hours_short_by_day):
            days = read_table(self.results.output / cell.path / "days-cover.parquet")
            daily = [
                days[c].to_numpy().reshape(*demand.shape, 7) for c in ("demand", "short", "spare")
            ]
            short, spare = daily[1].sum(axis=2), daily[2].sum(axis=2)
            names = [f"{day:%A}" for day in days["date"][:7].to_pylist()]
            sums = [own.sum(axis=(0, 1)).round(3) for own in daily]
            lines = words.by_day(cell, names, *sums[:2]) + trouble.splitlines()
            weekdays, trouble = (
                {"names": names, "hours": [own.tolist() for own in sums], "lines": lines},
                "",
            )
        picks = {name: key.columns[name] for name in SCENARIO} | {
            "operator": cell.operator,
            "gamma": cell.gamma,
        }
        flags = [
            f"--{flag}={shlex.quote(str(value))}"
            for flag, value in picks.items()
            if pd.notna(value)
        ]
        flags += [f"--sweep={shlex.quote(f'{name}={plain(value)}')}" for name, value in key.sweep]
        numbers = np.array(
            list(map(self.results.shown, range(settings.first_week, settings.weeks + 1)))
        )
        start = settings.start and settings.start + timedelta(weeks=int(settings.first_week) - 1)
        span = f" in weeks {numbers[0]} to {numbers[-1]}" * int(settings.first_week > 1)
        option = {
            "name": name,
            "cells": cell_names(cells),
            "answer": "These weeks cannot be split into days."
            if trouble
            else words.answer(demand.sum(), words.short_of(cell), span),
            "weekdays": weekdays,
            "where": trouble.splitlines()
            + words.where_short(tasks, numbers, start, demand, short)
            + words.gap(cell),
            "cost": words.cost(cell),
            "spare": sharing.spare(tasks, numbers, demand, spare)
            + words.temporary(tasks, numbers, hired),
            "money": None if pd.isna(cell.cost) else cell.cost,
            "covered": words.covered(demand.sum(), words.short_of(cell)),
            "short": words.short_of(cell),
            "worst": cell.true_mrcs,
            "planned": cell.hours_handed_out,
            "overtime": cell.overtime_hours,
            "beyond": cell.hours_above_year_max,
            "under": cell.hours_below_year_min,
            "export": " ".join(["annualhours export STUDY", *flags]),
        }
        if self.packed_bytes < MOST_PACKED_BYTES:
            option["cover"] = self.pack([demand, short, spare, hired])
        if any(
            staff["name"] == key.staff and staff["previous_plan"]
            for staff in self.record["study"]["staff"]
        ):
            changes = of_cell(self.results.part("changes", key), cell)
            listed = changes.head(max(MOST_CHANGES - self.changes_listed, 0))
            self.changes_listed += len(listed)
            option["moves"] = words.moves(changes) + " changes.parquet lists them all." * (
                len(listed) < len(changes)
            )
            option["changes"] = (
                listed[["worker", "week", "previous", "hours"]].round(2).to_numpy().tolist()
            )
        return option


def write_report(output: Path, path: Path) -> None:
    report = Report(output)
    page = jinja2.Environment(loader=jinja2.FileSystemLoader(PAGE), autoescape=True)
    page.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    solvers = sorted(set(report.results.frame("details").solver))
    overview = Overview(report.results) if is_large(report.results) else None
    html = page.get_template("report.html").render(
        data=report.data() if report.results.study.get("plans", True) else None,
        overview=overview
        and {
            "headline": overview.headline,
            "lines": overview.lines,
            "sections": list(map(vars, overview.sections())),
        },
        scenarios=len(report.results.scenarios),
        notes=report.record["notes"],
        warnings=report.record["warnings"],
        solvers=solvers,
    )
    write_bytes(path, html.encode())
