"""This follows every choice that a study's messages offer for one file, as a user might."""

import json
import re
from typing import NamedTuple

import yaml

from annualhours import InputError

CHOOSE = "<choose>"
QUOTED = r'"(?:[^"\\]|\\.)*"'
OFFER = re.compile(
    rf"(?:[Ss]et|or) (\w+)(?::| to) (\{{(?:{QUOTED}|[^\"}}])*\}}|\[(?:{QUOTED}|[^\"\]])*\]|{QUOTED}"
    rf"|{CHOOSE}|[\w-]+(?:\.\d+)?)"
)
CHOICE = re.compile(rf"({QUOTED})(?: \((?:as (.*?): )?.*?\))?(?=; \"|; \.\.\.|\.$|\. Likewise)")
EXAMPLE = re.compile(r"such as (\d+(?:\.\d+)?)")


class Ending(NamedTuple):
    """This is where one answer leads: to a value or a refusal, with any further messages."""

    keys: dict
    value: object  # None if the study is refused
    messages: list


def answers_to(message):
    """Yield the keys for each choice that the message offers."""
    choices = CHOICE.findall(message.partition(" with one of: ")[2])
    for key, written in OFFER.findall(message):
        value = yaml.safe_load(written)
        if CHOOSE not in written:
            yield {key: value}
        elif not choices:
            yield {key: float(EXAMPLE.search(message)[1])}
        else:
            for filled in fillings(value, choices, "null for" in message):
                yield {key: filled}


def fillings(value, choices, may_be_null):
    """Yield the value with each choice in each gap. The other gaps of a mapping are left out."""
    names = [json.loads(name) for name, _ in choices]
    if value == CHOOSE:
        yield from names
    elif isinstance(value, list):
        yield from ([name] for name in names)
    else:
        gaps = [role for role, given in value.items() if CHOOSE in str(given)]
        settled = {role: given for role, given in value.items() if role not in gaps}
        for role in gaps:
            fitting = [choice for choice in choices if role in (choice[1] or role).split(" or ")]
            for filled in [*fillings(value[role], fitting, False), *[None] * may_be_null]:
                yield settled | {role: filled}


def outcome(read, keys):
    """Return what `read(**keys)` leads to. It returns a value and the warnings, or raises."""
    try:
        return Ending(keys, *read(**keys))
    except InputError as error:
        return Ending(keys, None, error.problems)


def endings(read, keys=None, depth=4):
    """Yield where each chain of answers ends: at a value with no message, or at one with no advice."""
    here = outcome(read, keys or {})
    answers = [answer for message in here.messages for answer in answers_to(message)]
    further = [here.keys | answer for answer in answers if here.keys | answer != here.keys]
    if not further or not depth:
        yield here
    else:
        for answered in further:
            yield from endings(read, answered, depth - 1)


def silent_values(read, keys=None):
    """Return the value of each chain of answers that ends without a message, by its keys as YAML."""
    return {
        yaml.safe_dump(end.keys, default_flow_style=True, width=999).strip()[1:-1]: end.value
        for end in endings(read, keys)
        if not end.messages
    }
