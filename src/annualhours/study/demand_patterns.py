"""A study's demand patterns are read from files or generated, and they set the length of its year."""

from dataclasses import replace
from functools import cached_property, partial

from annualhours.findings import Findings
from annualhours.reading.demand.generated import generated
from annualhours.reading.demand.reader import read_demand
from annualhours.reading.demand.staff_tasks import possible_tasks
from annualhours.reading.demand.table import DemandTable
from annualhours.reading.demand.timing import TIME_COLUMNS
from annualhours.reading.keys.calendar import NATIONAL
from annualhours.reading.keys.public_holidays import regions_with_more
from annualhours.reading.keys.sources import Demand
from annualhours.reading.keys.values import name_key
from annualhours.reading.keys.year import Year
from annualhours.reading.reader import Reader
from annualhours.reading.tables.headings import column_key
from annualhours.study.context import StudyContext
from annualhours.study.proportion import disproportion
from annualhours.study.scenario import Scenario


class DemandPatterns:
    """This reads the table of each demand pattern, and holds the year and the tasks that they span."""

    def __init__(self, context: StudyContext, reader: Reader) -> None:
        self.context = context
        self.reader = reader
        self.year = Year.of(context.settings.calendar)
        self.tables: dict[str, DemandTable] = {}
        self.warn_of_regional_holidays()
        entries = context.settings.demand
        for entry in (entry for entry in entries if entry.file):
            with context.findings.collecting():
                self.tables[entry.name] = self.read(entry)
        self.year = replace(self.year, weeks=self.common_length())
        for entry in (entry for entry in entries if entry.generate):
            self.tables[entry.name] = self.table_of(entry, replicate=1)
        self.tasks = {
            name_key(task): task for table in self.tables.values() for task in table.tasks
        }

    def table_of(self, entry: Demand, replicate: int) -> DemandTable:
        """Return a pattern's table as it was read, or else generate this replicate of it."""
        if entry.generate is None:
            return self.tables[entry.name]
        label = f'{self.context.label}, generate.tasks of "{entry.name}"'
        return generated(entry.generate, self.year.length, replicate, label)

    def read(self, entry: Demand, needed_from: int | None = None) -> DemandTable:
        """Return the table in a pattern's file, which must reach back to the day `needed_from`.

        Without that day, the table may start late if every staff has timesheets.
        """
        if needed_from is None and not all(staff.worked for staff in self.context.settings.staff):
            needed_from = self.year.first
        headings = [column_key(entry.date_column)] if entry.date_column else TIME_COLUMNS
        interpret = partial(
            read_demand,
            entry=entry,
            year=self.year,
            needed_from=needed_from,
            staff_tasks=set(self.staff_tasks),
        )

        def read_file(findings: Findings) -> DemandTable:
            return self.reader.understood(entry, findings, interpret, headings)

        key = self.reader.key(entry, self.year, needed_from, self.staff_tasks)
        return self.reader.meaning(key, self.context.findings, read_file)

    @cached_property
    def staff_tasks(self) -> list[str]:
        """Return the keys of what the staff's tables could mean as tasks."""
        staffs = self.context.settings.staff
        return [task for staff in staffs for task in possible_tasks(self.reader, staff)]

    def warn_of_proportions(self, scenarios: list[Scenario]) -> None:
        """Warn of each file whose demand is out of all proportion to the staff's hours."""
        for entry in (entry for entry in self.context.settings.demand if entry.file):
            planned = (scenario for scenario in scenarios if scenario.demand == entry.name)
            if warning := disproportion(entry, self.tables[entry.name], planned):
                self.context.findings.warn(warning)

    def refuse_late_starts(self, first_week: int) -> None:
        """Raise an InputError if a file of demand starts after the first week that is to be planned."""
        first_day = self.year.origin + 7 * (first_week - 1)
        for entry in self.context.settings.demand:
            if entry.file and self.tables[entry.name].since > max(first_day, self.year.first):
                self.read(entry, first_day)
        self.context.findings.raise_errors()

    def common_length(self) -> int:
        """Return the number of weeks in the files of demand, and record an error if they differ."""
        findings = self.context.findings
        lengths = {name: table.hours.shape[1] for name, table in self.tables.items()}
        if len(set(lengths.values())) > 1:
            each = ", ".join(f'"{name}" has {weeks}' for name, weeks in lengths.items())
            findings.errors.append(f"The demand files differ in weeks: {each}. Set calendar.weeks.")
        weeks = max(lengths.values(), default=self.year.length)
        if weeks not in (52, 53) and not self.year.weeks:
            findings.note(
                f"The year has {weeks} weeks, as demand ends there. If not, set calendar.weeks."
            )
        for limit in self.context.settings.rolling_limits:
            if limit.weeks > weeks:
                findings.note(
                    f"The rolling limit over {limit.weeks} weeks is longer than the year, "
                    "so it binds only with weeks of the year before."
                )
        return weeks

    def warn_of_regional_holidays(self) -> None:
        """Warn if the calendar names a country whose regions have public holidays of their own."""
        country = self.year.public_holidays
        if not (self.year.start and country):
            return
        if regions := regions_with_more(country, self.year.start.year):
            self.context.findings.warn(
                f"{self.context.label}, calendar.public_holidays: {country} gives only the days of the "
                f"whole country, and its regions have more. Name yours, such as {', '.join(regions[:4])}, "
                f"or write {country}-{NATIONAL}."
            )
