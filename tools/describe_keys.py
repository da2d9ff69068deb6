"""Write config/README.md and its study.schema.json, which list a study's keys, from the models that validate them."""

from collections.abc import Iterator
from pathlib import Path
from typing import get_origin

from pydantic import BaseModel

from annualhours.reading.keys.sources import Source
from annualhours.study.keys.schema import SCHEMA_FILE, study_schema
from annualhours.study.keys.settings import Settings
from annualhours.study.keys.study_file import nested_model

README = Path(__file__).resolve().parents[1] / "config/README.md"
INTRODUCTION = """\
# Study keys

`config.yaml` is the paper's study, and `annualhours init` writes a commented one. An unknown key is
an error. Hours may be written as `37.5` or `37:30`. [Input tables](../docs/tables.md) describes the
files. `tools/describe_keys.py` writes this page, and `study.schema.json`, from which editors that follow a
`# yaml-language-server: $schema=` line complete and check the keys.
"""
FILES = """\
## Any file

A `demand` or `staff` entry takes these keys too. The other tables of a staff entry, and `design`,
take a path, or these keys.
"""


def rows(model: type[BaseModel], prefix: str = "", within: str = "") -> Iterator[str]:
    """Yield a row of the page's table for each key of a group, and for the keys within those.

    `within` is the nearest key above that may itself be left out.
    """
    for name, field in model.model_fields.items():
        nested = nested_model(field.annotation)
        if model is not Source and issubclass(model, Source) and name in Source.model_fields:
            continue
        if nested and field.description:
            yield f"| `{prefix}{name}` | {'required' * field.is_required()} | {field.description} |"
        if nested:
            each = {list: "[]", dict: ".NAME"}.get(get_origin(field.annotation), "")
            inner = f"{prefix}{name}{each}."
            if nested is not Source:
                yield from rows(nested, inner, within if field.is_required() else name)
            continue
        default = str(field.default).replace("'", "").lower().removesuffix(".0")
        needed = f"given with `{within}`" if within else "required"
        shown = needed if field.is_required() else "" if default == "none" else f"`{default}`"
        yield f"| `{prefix}{name}` | {shown} | {field.description} |"


def page() -> str:
    """Return the text of config/README.md."""
    header = ["| Key | Default | Meaning |", "|---|---|---|"]
    return "\n".join(
        [INTRODUCTION, *header, *rows(Settings), "", FILES, *header, *rows(Source), ""]
    )


if __name__ == "__main__":
    README.write_text(page(), encoding="utf-8")
    README.with_name(SCHEMA_FILE).write_text(study_schema(), encoding="utf-8")
