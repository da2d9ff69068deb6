"""This module finds the study that Snakemake's config stands for."""

from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Any
from urllib.request import url2pathname

from snakemake.common.configfile import load_configfile

from annualhours.reading.keys.sources import Staff
from annualhours.study.keys.outputs import Published
from annualhours.study.keys.settings import Settings
from annualhours.study.keys.study_file import merged, read_keys, read_settings, validate

FILE_KEYS = ("file", *Staff.TABLES, *Published.model_fields)
PATHS = ("demand", "staff", "published", "extensions", "design")  # the keys that name files


def find_settings(
    config: Mapping[str, Any], configfiles: list[Path], overridden: set[str], default: Path
) -> tuple[Settings, Path | None]:
    """Return the study's keys, and its file, from whose folder its paths start.

    With no study at all, the file is `default`. It is read again, for the line numbers.
    `overridden` are the keys given with --config.
    """
    files = {Path(file): load_configfile(file) for file in configfiles}
    written = {
        file: read_keys(file, {}) for file, keys in files.items() if keys.keys() & config.keys()
    }
    config = as_written(
        config, reduce(merged, files.values(), {}), reduce(merged, written.values(), {})
    )
    # A workflow that uses us as a module may have keys of the same names in its own file.
    givers = {
        key: file
        for file, stated in written.items()
        for key in PATHS
        if key in stated and key in config and (key in overridden or stated[key] == config[key])
    }
    if "study" in config:
        path = path_of(str(config["study"]))
    elif givers:
        path = next(iter(givers[key] for key in PATHS if key in givers))
    elif "demand" in config or "staff" in config:
        return validate(config, "config"), None
    else:
        path = default
    keys = {key: value for key, value in config.items() if key != "study"}
    for key, file in givers.items():
        if key not in overridden and file.resolve().parent != path.resolve().parent:
            keys[key] = rooted(keys[key], file.absolute().parent, "file" * (key == "design"))
            if key == "extensions":
                keys[key] = {
                    name: rooted(entry, file.absolute().parent) for name, entry in keys[key].items()
                }
    return read_settings(shortest(path), keys), shortest(path)


def rooted(value: Any, folder: Path, key: str = "") -> Any:
    """Return a key's value with each path within it starting from `folder`."""
    if isinstance(value, Mapping) and key in ("", *FILE_KEYS):
        return {name: rooted(item, folder, name) for name, item in value.items()}
    if isinstance(value, list) and key in ("", *FILE_KEYS):
        return [rooted(item, folder, key) for item in value]
    return str(folder / value) if isinstance(value, str) and key in FILE_KEYS else value


def as_written(value: Any, loaded: Any, written: Any) -> Any:
    """Return the config with its files' own text back in it: Snakemake's YAML reads 150:30 as 9,030."""
    if all(isinstance(each, Mapping) for each in (value, loaded, written)):
        texts = {key: written.get(str(key), loaded[key]) for key in loaded}
        return {
            key: as_written(item, loaded[key], texts[key]) if key in loaded else item
            for key, item in value.items()
        }
    return written if value == loaded else value


def path_of(text: str) -> Path:
    """Return the path that a name or a file URI stands for. A URI's host is that of a network share."""
    if not text.startswith("file://"):
        return Path(text)
    return Path(
        url2pathname(text.removeprefix("file://" if text.startswith("file:///") else "file:"))
    )


def shortest(path: Path) -> Path:
    """Return the path from the working directory, if it lies within that."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
