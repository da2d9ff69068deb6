"""The key `extensions` names each extension's file, and gives settings that only that file knows."""

import json
import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from annualhours.reading.keys.values import Quoted, percent, signed_hours

NAME = r"^[A-Za-z][A-Za-z0-9_-]{0,39}$"  # of an extension, and of its operators and measures


def typed(value: Any) -> Any:
    """Return a setting with its text read as numbers and truth values, unless it was in quotes."""
    if isinstance(value, Mapping):
        return {str(key): typed(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(typed, value))
    if not isinstance(value, str) or isinstance(value, Quoted):
        return value
    if re.fullmatch(r"[-+]?(0|[1-9]\d*)", value):
        return int(value)
    if re.fullmatch(r"[-+]?(\d+\.\d*|\.\d+|\d+(?=[eE]))([eE][-+]?\d+)?", value):
        return float(value)
    return {"true": True, "false": False}.get(value.lower(), percent(signed_hours(value)))


def with_file(entry: dict[str, Any]) -> dict[str, Any]:
    """Return an extension's entry with typed settings, if it names a Python file."""
    if not str(entry.get("file")).endswith(".py"):
        raise ValueError("needs the key file, with a Python file such as ramp.py")
    entry = typed(entry) | {"file": str(entry["file"])}
    try:
        json.dumps(entry, allow_nan=False)
    except (TypeError, ValueError):
        raise ValueError("its settings may be only numbers, text, lists and keys") from None
    return entry


Entries = dict[
    Annotated[str, Field(pattern=NAME)], Annotated[dict[str, Any], AfterValidator(with_file)]
]
