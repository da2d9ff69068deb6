"""A supplement has its own place for each file of a study, and a study file that names those places."""

import os
import re
from collections.abc import Collection, Iterator
from itertools import count
from pathlib import Path, PurePosixPath

import yaml

from annualhours.study.keys.study_file import study_text
from annualhours.study.study import Study

STUDY_FILE = "study.yaml"
EXPECTED = "expected"
OUTPUT = "results/study"  # which is also the default for a study.yaml
# A table of one of these names, or in such a folder, has to make way.
RESERVED = (STUDY_FILE, EXPECTED, "results", "readme.md", "requirements.txt", "software")
# A path from a root or a home, on any system. The `//` of a web address is not one.
MACHINE_PATH = re.compile(
    r"""(?<![^\s"'`=(\[{,])(/[^\s/]+/[^\s/]|~/|[A-Za-z]:[\\/]|\\\\\w)|file://"""
)


def places_of(study: Study) -> dict[str, str]:
    """Return the path within the supplement of each file, by its name in the study.

    A file within the study's folder keeps its place. Any other goes into a folder `inputs`. The
    files of one extension move together, since they find each other by relative paths, unless a
    setting gives the path.
    """
    places = {name: place for name in study.files if (place := place_within(name))}
    apart = set(data_named_by_settings(study).values())
    groups = [[n for n in files if n not in apart] for files in study.extension_files.values()]
    groups = [group for group in groups if not places.keys() >= {*group}]
    grouped = {name for group in groups for name in group}
    groups += [[name] for name in study.files if name not in places and name not in grouped]
    taken = {place.casefold(): study.files[name].resolve() for name, place in places.items()}
    for group in groups:
        paths = {name: Path(os.path.abspath(study.files[name])) for name in group}  # noqa: PTH100
        root = os.path.commonpath([path.parent for path in paths.values()])
        for folder in input_folders():
            moved = {
                name: f"{folder}/{path.relative_to(root).as_posix()}"
                for name, path in paths.items()
            }
            wanted = {moved[name].casefold(): path.resolve() for name, path in paths.items()}
            if all(taken.get(place, path) == path for place, path in wanted.items()):
                break
        places |= moved
        taken |= wanted
    return places


def data_named_by_settings(study: Study) -> dict[str, str]:
    """Return the name of each data file whose path is a setting of its extension, by that path."""
    named = {}
    for extension, code in study.extensions.code.items():
        data = {study.files[name].resolve(): name for name in code.reads.files}
        for text in texts_within(study.settings.extensions[extension]) if data else ():
            if name := data.get(Path(text).resolve()):
                named[text] = name
    return named


def texts_within(setting: object) -> Iterator[str]:
    """Yield each text in a setting, at any depth of lists and keys."""
    if isinstance(setting, str):
        yield setting
    elif isinstance(setting, dict | list):
        for item in setting.values() if isinstance(setting, dict) else setting:
            yield from texts_within(item)


def new_paths(study: Study, places: dict[str, str]) -> dict[str, str]:
    """Return the place in the supplement of each path that the study file has."""
    data = {name for code in study.extensions.code.values() for name in code.reads.files}
    data -= {source.file for source in study.settings.sources}
    paths = {name: place for name, place in places.items() if name not in data}
    return paths | {text: places[name] for text, name in data_named_by_settings(study).items()}


def place_within(name: str) -> str | None:
    """Return a file's path from the study's folder, or None if it cannot stay there."""
    path = Path(name)
    if path.anchor or ".." in path.parts or path.parts[0].casefold() in RESERVED:
        return None
    return path.as_posix()


def input_folders() -> Iterator[str]:
    """Yield `inputs`, and then further folders for files whose names are taken there."""
    yield "inputs"
    yield from (f"inputs-{number}" for number in count(2))


def relocated_study(path: Path, places: dict[str, str]) -> str:
    """Return the text of a study file, with the new `places` of its paths, and the supplement's output.

    All else stays as the author wrote it, but for comments that name a path of their machine.
    """
    text = study_text(path).removeprefix("\ufeff")
    moved = {
        PurePosixPath(name): place
        for name, place in places.items()
        if PurePosixPath(name) != PurePosixPath(place)
    }
    outputs = output_positions(yaml.compose(text, yaml.SafeLoader))
    parts = []
    position = 0
    for token in yaml.scan(text, yaml.SafeLoader):
        if not isinstance(token, yaml.ScalarToken):
            continue
        start, end = token.start_mark.index, token.end_mark.index
        parts.append(without_private_comments(text[position:start]))
        place = OUTPUT if end in outputs else moved.get(PurePosixPath(token.value.strip()))
        ending = (
            "\n" if token.style in ("|", ">") else ""
        )  # a block of text includes its last newline
        parts.append(as_scalar(place) + ending if place else text[start:end])
        position = end
    return "".join([*parts, without_private_comments(text[position:])])


def output_positions(root: yaml.MappingNode) -> Collection[int]:
    """Return where the value of the key `output` ends in the study's text, also in a merged mapping."""
    ends = {value.end_mark.index for key, value in root.value if key.value == "output"}
    merged = (value for key, value in root.value if key.value == "<<")
    return ends.union(*(output_positions(n) for n in merged if isinstance(n, yaml.MappingNode)))


def as_scalar(text: str) -> str:
    """Return a path as YAML, in quotes unless it is plainly safe without them."""
    return text if re.fullmatch(r"[\w./-]+", text) else "'" + text.replace("'", "''") + "'"


def without_private_comments(between: str) -> str:
    """Return the text between two values without the comments that name a path of this machine."""

    def kept(comment: re.Match[str]) -> str:
        private = MACHINE_PATH.search(comment[0].replace("#", " ")) or "$schema=" in comment[0]
        return "" if private else comment[0]

    return re.sub(r"^#.*\n|[ \t]*#[^\r\n]*", kept, between, flags=re.MULTILINE)
