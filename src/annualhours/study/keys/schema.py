"""The study's keys as a JSON Schema, from which an editor completes and checks them."""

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
    """Describes what may be typed, not what it becomes."""

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        own = super().function_before_schema(schema)
        name = schema["function"]["function"].__name__
        short = own["items"] if name == "one_or_several" else SHORT_FORMS.get(name)
        return {"anyOf": [own, short]} if short else own

    def model_schema(self, schema: Any) -> dict[str, Any]:
        own, keys = super().model_schema(schema), schema["cls"].model_fields
        return (
            own | {"type": ["object", "string"]} if "file" in keys and "name" not in keys else own
        )

    def str_schema(self, schema: Any) -> dict[str, Any]:
        own = super().str_schema(schema)
        return own if "pattern" in own else own | {"type": ["string", "number"]}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def generate_inner(self, schema: Any) -> dict[str, Any]:
        own = super().generate_inner(schema)
        for ours, theirs in (("ge", "minimum"), ("gt", "exclusiveMinimum"), ("le", "maximum")):
            if ours in own:  # pydantic leaves a bound that follows a validator under its own name
                own[theirs] = own.pop(ours)
        return own


def study_schema() -> str:
    schema = Settings.model_json_schema(schema_generator=AsWritten)
    head = {"$schema": AsWritten.schema_dialect, "title": "A study of annualhours"}
    return json.dumps(head | schema | head, indent=1, ensure_ascii=False) + "\n"
