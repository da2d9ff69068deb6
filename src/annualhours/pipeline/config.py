"""The study that Snakemake's config stands for."""

from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Any
from urllib.request import url2pathname

from snakemake.common.configfile import load_configfile

from annualhours.inputs.study import Study
from annualhours.inputs.study_file import merged, read_keys, validate
from annualhours.locations import bundled


def find_study(config: Mapping[str, Any], configfiles: list[Any]) -> Study:
    """With no config at all, it is the paper's.

    Its file is read again, for the line numbers and because paths are relative to it.
    """
    files = {Path(file): load_configfile(file) for file in configfiles}
    written = {
        file: read_keys(file, {}) for file, keys in files.items() if keys.keys() & config.keys()
    }
    config = as_written(
        config, reduce(merged, files.values(), {}), reduce(merged, written.values(), {})
    )
    if "study" in config:
        return Study.from_file(
            shortest(path_of(str(config["study"]))),
            {k: v for k, v in config.items() if k != "study"},
        )
    for file, own in reversed(written.items()):
        if "demand" in own and own.keys() <= config.keys() and own["demand"] == config["demand"]:
            return Study.from_file(shortest(file), config)
    if "demand" in config or "staff" in config:
        return Study(validate(config, "config"), Path())
    return Study.from_file(shortest(bundled("config/config.yaml")), config)


def as_written(value: Any, loaded: Any, written: Any) -> Any:
    """What came from a file gets its text back: Snakemake's YAML reads 150:30 as 9,030."""
    if all(isinstance(each, Mapping) for each in (value, loaded, written)):
        texts = {key: written.get(str(key), loaded[key]) for key in loaded}
        return {
            key: as_written(own, loaded[key], texts[key]) if key in loaded else own
            for key, own in value.items()
        }
    return written if value == loaded else value


def path_of(text: str) -> Path:
    return Path(url2pathname(text.removeprefix("file://")) if text.startswith("file://") else text)


def shortest(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
