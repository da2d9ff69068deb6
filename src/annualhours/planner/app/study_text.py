"""This changes a study file, and keeps its comments, its layout and every other key."""

import io
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from ruamel.yaml import YAML, CommentedMap, CommentedSeq

Change = tuple[Sequence[str | int], Any]  # where, and the new value; None removes the key
COMMENT = re.compile(r"(?m)(?:^|\s)(#.*)$")


def changed(text: str, changes: Iterable[Change]) -> str:
    """Return the text of a study file with these changes made."""
    yaml = YAML()
    written = io.StringIO()
    yaml.preserve_quotes = True
    yaml.width = 100_000
    yaml.indent(mapping=2, sequence=4, offset=2)
    if not re.search(r"(?m)^ +- ", text):
        yaml.indent(mapping=2, sequence=2, offset=0)
    yaml.representer.add_representer(
        type(None), lambda dumper, _: dumper.represent_scalar("tag:yaml.org,2002:null", "null")
    )
    keys = yaml.load(text.replace("\r\n", "\n"))
    for place, value in changes:
        put(keys, list(place), value)
    yaml.dump(keys, written)
    new = written.getvalue()
    # A comment that hung on a removed key moves to the end.
    new += "".join(
        f"{comment.rstrip()}\n" for comment in COMMENT.findall(text) if comment.rstrip() not in new
    )
    return new.replace("\n", "\r\n") if "\r\n" in text else new


def put(keys: Any, place: list[str | int], value: Any) -> None:
    """Set the value at a place among the keys. None removes it, and any mapping that this leaves empty."""
    key, *rest = place
    if not rest:
        if isinstance(key, int):  # in a list, whose end takes one more
            keys[key : key + 1] = [] if value is None else [as_yaml(value)]
        elif value is None:
            keys.pop(key, None)
        else:
            keys[key] = as_yaml(value)
        return
    inner = keys[key] if isinstance(key, int) else keys.get(key)
    if inner is None and value is None:
        return
    if isinstance(rest[0], int) and not isinstance(
        inner, list
    ):  # a list of one, written as its item
        if rest[0] == 0:
            put(keys, [key, *rest[1:]], value)
            return
        keys[key] = CommentedSeq([inner])
    elif not isinstance(inner, dict | list):  # nothing yet, or a table named by its path alone
        keys[key] = as_yaml({} if inner is None else {"file": inner})
    elif inner.anchor.value:  # type: ignore[union-attr]
        keys[key] = inner.copy()  # others that refer to it stay as they are
        keys[key].yaml_set_anchor(None)
    put(keys[key], rest, value)
    if not keys[key]:
        del keys[key]


def as_yaml(value: Any) -> Any:
    """Return a value to be written on one line. The study's reader takes all as text, so numbers need no quotes."""
    if isinstance(value, str):
        for kind in (int, float):
            with suppress(ValueError):
                if str(kind(value)) == value and value[-1].isdigit():
                    return kind(value)
    if not isinstance(value, dict | list):
        return value
    node = (
        CommentedMap({key: as_yaml(each) for key, each in value.items()})
        if isinstance(value, dict)
        else CommentedSeq(map(as_yaml, value))
    )
    node.fa.set_flow_style()
    return node
