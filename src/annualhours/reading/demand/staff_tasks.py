"""Demand is read before the staff, so a first look at the staff's table says what its tasks may be."""

import re

from annualhours.errors import InputError
from annualhours.findings import Findings
from annualhours.reading.keys.sources import Source, Staff
from annualhours.reading.keys.values import name_key
from annualhours.reading.reader import Reader
from annualhours.reading.tables.grid import as_text
from annualhours.reading.tables.headings import find_header, is_ours
from annualhours.reading.tables.table import Table
from annualhours.reading.words.vocabulary import KNOWN

OF_A_PERSON = ("worker", "first_name", "last_name")


def possible_tasks(reader: Reader, staff: Staff) -> list[str]:
    """Return the keys of the headings and values by which the staff's table could name tasks."""

    source = Source.model_construct(**{key: getattr(staff, key) for key in Source.model_fields})

    def look(_: Findings) -> list[str]:
        header = find_header(reader.preview(source), source, ["worker"], KNOWN)
        return sorted(task_words(Table(header, source, Findings())))

    try:
        return reader.meaning(reader.key(source, "possible tasks"), Findings(), look)
    except InputError:  # reading the staff reports it
        return []


def task_words(table: Table) -> set[str]:
    """Return the keys of the headings that are none of ours, and of the values that are not names."""
    words = {name for name in table.source.columns if not is_ours(name)}
    for column in table.unused:
        heading = table.header[column]
        if table.keys[column] == "worker" or any(
            KNOWN.rank(part, heading) is not None for part in OF_A_PERSON
        ):
            continue
        if not is_ours(heading):
            words.add(heading)
        for cell in map(as_text, set(table.sample(column))):
            if not any(KNOWN.has(f"values.{tick}", cell) for tick in ("yes", "no")):
                words |= {cell, *re.split("[;,|/]", cell)}
    return {name_key(word) for word in words if re.search(r"[^\W\d]", word)}
