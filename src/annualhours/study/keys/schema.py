"""The study's keys become a JSON Schema, from which an editor completes and checks them."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from annualhours.study.keys.settings import Settings

SCHEMA_FILE = "study.schema.json"
SCHEMA_LINE = f"# yaml-language-server: $schema={SCHEMA_FILE}\n"
CLOCK = r"\d+:[0-5]\d(:[0-5]\d)?$"
SCALAR = {"type": ["string", "number", "boolean", "null"]}
# What each validator of this name accepts, beside the type that it hands on.
SHORT_FORMS: dict[str, dict[str, Any]] = {
    "clock_hours": {"type": "string", "pattern": f"^{CLOCK}"},
    "signed_hours": {"type": "string", "pattern": f"^-?{CLOCK}"},
    "percent": {"type": "string", "pattern": r"^\d+(\.\d+)? ?%$"},
    "as_list": {"anyOf": [SCALAR, {"type": "array", "items": SCALAR}]},
    "list_of_tasks": {"type": "array", "items": SCALAR},
    "option_text": {"type": "boolean"},
    "automatic": {"const": "auto"},
    "one_rate": {"type": ["number", "object"]},
}


class AsWritten(GenerateJsonSchema):
    """This generator describes what may be typed in a study, and not what that is turned into."""

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        """Return a value's schema, widened by the short form that its validator accepts."""
        described = super().function_before_schema(schema)
        name = schema["function"]["function"].__name__
        short = described["items"] if name == "one_or_several" else SHORT_FORMS.get(name)
        return {"anyOf": [described, short]} if short else described

    def model_schema(self, schema: Any) -> dict[str, Any]:
        """Return a group's schema, in which a path alone may stand for a file's keys."""
        described = super().model_schema(schema)
        keys = schema["cls"].model_fields
        return (
            described | {"type": ["object", "string"]}
            if "file" in keys and "name" not in keys
            else described
        )

    def str_schema(self, schema: Any) -> dict[str, Any]:
        """Return the schema of text, which may look like a number unless it has a pattern."""
        described = super().str_schema(schema)
        return described if "pattern" in described else described | {"type": ["string", "number"]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        """Return False, since a title would only repeat the key."""
        return False

    def generate_inner(self, schema: Any) -> dict[str, Any]:
        """Return any part's schema, with its bounds under the names of JSON Schema."""
        described = super().generate_inner(schema)
        for ours, theirs in (("ge", "minimum"), ("gt", "exclusiveMinimum"), ("le", "maximum")):
            if ours in described:  # pydantic leaves a bound that follows a validator under its name
                described[theirs] = described.pop(ours)
        return described


def study_schema() -> str:
    """Return the text of study.schema.json."""
    schema = Settings.model_json_schema(schema_generator=AsWritten)
    head = {"$schema": AsWritten.schema_dialect, "title": "A study of annualhours"}
    return json.dumps(head | schema | head, indent=1, ensure_ascii=False) + "\n"
