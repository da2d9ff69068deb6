"""This writes next year's study, from a year that is worked to its end or is still under way."""

import json
from datetime import date, timedelta
from pathlib import Path, PurePosixPath
from typing import Any

import yaml

from annualhours.planner.handout.listings import as_csv
from annualhours.planner.next_year.carrying import Carryover
from annualhours.planner.next_year.readings import exports_in
from annualhours.planner.next_year.staff_tables import Rows
from annualhours.reading.keys.calendar import Calendar
from annualhours.reading.keys.year import Year
from annualhours.study.carried_over import RECORD_FILE
from annualhours.study.keys.schema import SCHEMA_FILE, SCHEMA_LINE, study_schema
from annualhours.study.study import Study
from annualhours.text.phrases import counted
from annualhours.text.slugs import slug


class NextYear:
    """This holds the files of next year's study, and notes on what is left for the planner to do."""

    def __init__(self, study: Study, carry: float | None, folder: Path) -> None:
        assert study.path
        self.study = study
        self.carryover = Carryover(study, study.path, carry, folder)
        length = study.year.length
        self.moved = length if length < 52 else 52 * round(length / 52)  # weeks, of the demand
        self.notes = [
            f"Demand is last year's, moved by {counted(self.moved, 'week')}. Put in a new forecast."
        ]
        self.files: dict[str, bytes] = {}
        keys = study.settings.model_dump(
            mode="json", exclude_unset=True, exclude={"published", "design"}
        )
        keys["output"] = f"results/{slug(folder.resolve().name)}"
        if keys["output"] == study.output.as_posix():
            keys["output"] += "-next"
        keys["calendar"] = keys.get("calendar", {}) | self.calendar()
        self.year = Year.of(Calendar.model_validate(keys["calendar"]))
        keys["demand"] = [self.demand(entry) for entry in keys["demand"]]
        keys["staff"] = [staff.entry for staff in self.carryover.staff]
        self.notes += (note for staff in self.carryover.staff for note in staff.notes)
        self.files |= self.carryover.files
        for name in study.extensions.code:
            keys["extensions"][name]["file"] = self.extension(name)
        comments = "".join(f"# {' '.join(note.split())}\n" for note in self.notes)
        text = yaml.safe_dump(keys, sort_keys=False, allow_unicode=True, default_flow_style=None)
        self.files["study.yaml"] = (SCHEMA_LINE + comments + text + self.readings()).encode()
        self.files[SCHEMA_FILE] = study_schema().encode()
        self.files[RECORD_FILE] = self.carryover.record_file

    def calendar(self) -> dict[str, Any]:
        """Return the keys of a calendar as long as this year's, which starts on the day after its last."""
        old = self.study.year
        if not old.start:
            return {"weeks": old.length}
        start = old.last + timedelta(days=1)
        if not old.end:
            return {"start": start}
        if (start.month, start.day) == (old.start.month, old.start.day):
            following = start.replace(year=2 * start.year - old.start.year)
            return {"start": start, "end": following - timedelta(days=1)}
        return {"start": start, "end": start + (old.end - old.start)}

    def extension(self, name: str) -> str:
        """Add a copy of an extension's code and of the data beside it, and return the path of its first."""
        code = self.study.extensions.code[name]
        home = PurePosixPath(code.file).parent
        for file, text in code.texts.items():
            self.files[f"extensions/{name}/{PurePosixPath(file).relative_to(home)}"] = text.encode()
        for file in code.reads.files:
            path = (self.study.folder / file).resolve()
            if path.is_relative_to(beside := (self.study.folder / home).resolve()):
                self.files[f"extensions/{name}/{path.relative_to(beside).as_posix()}"] = (
                    path.read_bytes()
                )
            else:
                self.notes.append(
                    f"Extension {name} reads {file}, which is not beside it and was not copied. "
                    "Check that it still finds that file."
                )
        return f"extensions/{name}/{PurePosixPath(code.file).name}"

    def readings(self) -> str:
        """Return comments with the keys that this year's exports needed, for those who name next year's by hand."""
        lines = [
            f"{role}: {json.dumps(entry, ensure_ascii=False)}"
            for role, entry in exports_in(self.study.settings)
            if entry.keys() - {"file", "kinds", "credited", "credit"}  # the study keeps these
        ]
        if lines:
            lines.insert(
                0, "Last year's files were read with these keys. A new export may need the same."
            )
        return "".join(f"# {' '.join(line.splitlines())}\n" for line in lines)

    def demand(self, entry: dict[str, Any]) -> dict[str, Any]:
        """Add a demand pattern's table, moved into next year, and return its entry."""
        if entry.get("generate"):
            return entry
        old = self.study.year
        new = self.year
        table = self.study.demands[entry["name"]]
        if table.weekdays is None and not old.end:
            rows: Rows = [["week", *table.tasks]]
            for t, hours in enumerate(table.hours.T.tolist()):
                rows.append([date.fromordinal(new.origin + 7 * t) if new.dated else t + 1, *hours])
        else:
            daily = table.by_day(old).reshape(len(table.tasks), -1)
            rows = [["date", *table.tasks]]
            for day in range(new.first, new.stop):
                then = day - 7 * self.moved
                # A year has a day or two more than 52 weeks.
                then -= 7 * self.moved * (then >= old.stop)
                then += 7 * (then < old.first)
                rows.append([date.fromordinal(day), *daily[:, then - old.origin].tolist()])
        if table.since > old.first + 31:
            self.notes.append(
                f'Last year\'s "{entry["name"]}" began only on {old.named(table.since)}, so the weeks '
                "before that have no demand."
            )
        file = f"demand-{slug(entry['name'])}.csv" if len(self.study.demands) > 1 else "demand.csv"
        self.files[file] = as_csv(rows)
        kept = {key: entry[key] for key in ("name", "objective_tolerance") if key in entry}
        return kept | {"file": file}
