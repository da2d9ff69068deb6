"""Write study.json: all that is needed to cite a run and to repeat it."""

import hashlib
import json
from pathlib import Path
from typing import Any

from annualhours.pipeline import provenance
from annualhours.results import schemas
from annualhours.results.store import write_bytes
from annualhours.study.study import Study


def uses(study: Study) -> dict[str, Any]:
    return {
        "format_version": schemas.FORMAT_VERSION,
        "study": study.settings.model_dump(mode="json"),
        "sha256": {
            name: hashlib.sha256(path.read_bytes()).hexdigest()
            for name, path in study.files.items()
        },
        "extensions": {
            file: text
            for code in study.extensions.code.values()
            for file, text in code.texts.items()
        },
        "versions": provenance.versions(),
        "git": provenance.git_state(Path(__file__).parents[2]),
        "notes": study.notes,
        "warnings": study.warnings,
    }


def run(study: Study, output: Path, path: Path) -> None:
    write_bytes(path, (json.dumps(uses(study), indent=2, ensure_ascii=False) + "\n").encode())
