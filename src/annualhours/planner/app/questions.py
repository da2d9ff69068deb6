"""This turns the readers' messages into the page's questions: a cause in plain words, and keys as choices."""

import json
import re
from contextlib import suppress
from typing import Any

import yaml

from annualhours.reading.keys.values import CHOOSE
from annualhours.study.carried_over import RENEW

QUOTED = r'"(?:[^"\\]|\\.)*"'
ADVICE = re.compile(
    rf"{QUOTED}|\b(?:(columns|where|kinds|levels|names|hours_per_unit|tasks): (\{{(?:{QUOTED}|[^\"}}])*\}})"
    rf"|(ignore|tasks): (\[(?:{QUOTED}|[^\"\]])*\])"
    r"|(date_order|decimal|missing|repeated|count_rows|day_count|hours_per_unit|week_numbers|unit|sheet|replaces|\w+_column)"
    rf"(?::| to) ({CHOOSE}|{QUOTED}|[\w-]+(?:\.\d+)?))"
)
CHOICE = re.compile(rf"({QUOTED})(?: \((.*?)\))?(?=; \"|; \.\.\.|\.$|\. Likewise)")
# This starts the samples of a choice that fits only some of the gaps.
FOR_ROLES = re.compile(r"as (\w+(?: or \w+)*): ")
STRANGER = re.compile(
    r'": "(.+?)" is not (?:a worker in .* If they have left,|in .* count for no one)'
)
SENTENCE = re.compile(rf"(?:{QUOTED}|[^.?]|[.?](?! ))+[.?]?")
OF_KEYS = re.compile(
    r"(?i)\b(?:set|under|with|the keys?|turn|name)( it| them)? (?:columns|ignore|where|kinds|names|calendar|"
    r"contract|tasks|levels|encoding|language|sheet|unit|days|leave|decimal|missing|repeated|replaces|timezone|"
    r"\w+[_.]\w+)\b|\bAdd leave:"
)
# What the step "Rules" answers, and what is said of it there.
FOR_RULES = {
    r"the study's contract has no": "The contract lacks one of its first four figures.",
    r"its hours a week are not used": "Give the usual week, or the staff's own hours a week are not used.",
    r"the study has no key leave|set leave\.weeks": "Give the weeks of leave a year, so that leave is placed.",
    r"[Ss]et days\b": "",
}


def advice_in(message: str) -> list[list[Any]]:
    """Return each key that a message offers, with its value."""
    found = []
    for match in ADVICE.finditer(message):
        if parts := list(filter(None, match.groups())):
            with suppress(yaml.YAMLError):
                found.append([parts[0], yaml.safe_load(parts[1])])
    return found


def cause_in(message: str) -> str:
    """Return a message without the sentences that speak of the study's keys."""
    first, *others = (sentence.strip() for sentence in SENTENCE.findall(message))
    unquoted = (re.sub(QUOTED, "", sentence) for sentence in others)
    kept = (
        sentence
        for sentence, bare in zip(others, unquoted, strict=True)
        if not (advice_in(sentence) or OF_KEYS.search(bare))
    )
    return " ".join([first, *kept])


def choices_in(message: str) -> list[list[Any]]:
    """Return each choice that a message lists, with its samples and any roles for which alone it is offered."""
    choices = []
    for name, samples in CHOICE.findall(message.partition(" with one of: ")[2]):
        roles = FOR_ROLES.match(samples)
        only = roles[1].split(" or ") if roles else None
        choices.append([json.loads(name), samples[roles.end() :] if roles else samples, only])
    return choices


def stranger_in(message: str) -> str | None:
    """Return the person whom a message finds in some table but not in the staff list, if it does."""
    found = STRANGER.search(message)
    return found[1] if found else None


def asked(level: str, text: str, of_table: bool) -> dict[str, Any]:
    """Return a message as the page shows it, with the advice and the choices that it offers."""
    later = next((words for pattern, words in FOR_RULES.items() if re.search(pattern, text)), None)
    text, renewal, _ = text.partition(f" {RENEW}")
    return {
        "level": level,
        "text": text,
        "cause": later or (cause_in(text) if of_table or later is not None else text),
        "for_rules": later is not None,
        "advice": advice_in(text) if of_table else [],
        "choices": choices_in(text),
        "renew": bool(renewal),
    }
