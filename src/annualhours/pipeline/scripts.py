"""The files of workflow/scripts/ are loaded into this process, each with a checksum of its code."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from types import ModuleType

from annualhours.errors import InputError
from annualhours.fingerprints.checksums import checksum
from annualhours.fingerprints.code import (
    code_checksum,
    content_of,
    files_behind,
    name_of,
    package_files,
)
from annualhours.pipeline.receipts import as_settings

BLOCK = re.compile(r"(?m)^(?=\S)")  # a statement at the left margin, with what is indented below it
INCLUDE = re.compile(r"""(?m)^\s*include:\s*["'](.+)["']""")
CALL = re.compile(r"""pipeline\.run\(\s*["'](\w+)""")


class Scripts:
    """This class loads the rules' scripts by name.

    A script has `run(subject, output, *files)`, which may return facts for the log, and `uses(subject)`,
    the settings that its files depend on. They also depend on all that it imports of the package, and
    on any further modules that `uses` lists under "modules".
    """

    def __init__(self, locate: Callable[[str], Path]) -> None:
        """Read the rules with `locate`, which gives the file of a name such as scripts/cell.py."""
        self.locate = locate
        snakefile = self.uncommented("Snakefile")
        rules = map(self.uncommented, sorted(INCLUDE.findall(snakefile)))
        self.blocks = [BLOCK.split(text) for text in (snakefile, *rules)]
        self.loaded: dict[str, ModuleType] = {}
        self.texts: dict[str, str] = {}
        self.checksums: dict[tuple[str, ...], str] = {}
        self.known_settings: dict[tuple[str, int], str] = {}
        self.origins: dict[
            str, tuple[str, object]
        ] = {}  # of each text of settings: script, subject

    def uncommented(self, name: str) -> str:
        return re.sub(r"(?m)^\s*#.*\n", "", self.locate(name).read_text(encoding="utf-8"))

    def __getitem__(self, name: str) -> ModuleType:
        if name not in self.loaded:
            path = self.locate(f"scripts/{name}.py")
            script = ModuleType(f"scripts.{name}")
            if not path.is_file():
                raise InputError(f"{path}: no such script, but a rule names it.")
            script.__file__ = str(path)
            self.texts[name] = path.read_text(encoding="utf-8")
            # Not an import, whose cache can miss an edit made within the same second.
            exec(compile(self.texts[name], path, "exec"), vars(script))
            self.loaded[name] = script
        return self.loaded[name]

    def rules_of(self, name: str) -> str:
        """Return the Snakefile and the rule files that call the script, less the rules that call only others."""
        snakefile, *others = self.blocks
        files = [snakefile, *(file for file in others if name in CALL.findall("".join(file)))]
        blocks = (block.strip() for file in files for block in file)
        return "\n".join(block for block in blocks if name in (CALL.findall(block) or [name]))

    def source_of(self, name: str, modules: Sequence[str]) -> str:
        """Return a script's text, with an import of each further module that its job needs."""
        self[name]
        return "\n".join([self.texts[name], *(f"import {module}" for module in modules)])

    def checksum(self, name: str, modules: Sequence[str] = ()) -> str:
        """Return the checksum of a script, its rules, and all that it and these modules import."""
        if (key := (name, *modules)) not in self.checksums:
            imported = code_checksum(self.source_of(name, modules))
            parts = self.texts[name], self.rules_of(name), imported
            self.checksums[key] = checksum(*map(str.encode, parts))
        return self.checksums[key]

    def settings(self, name: str, subject: object) -> str:
        """Return, as text, all that the script's files for this subject depend on beside its inputs."""
        if (key := (name, id(subject))) not in self.known_settings:
            uses = self[name].uses(subject)
            settings = as_settings(uses | {"code": self.checksum(name, uses.get("modules", ()))})
            self.known_settings[key] = settings
            self.origins[settings] = name, subject
        return self.known_settings[key]

    def workflow_code(self, name: str) -> dict[str, bytes]:
        """Return the texts of a script and of its rules, under the names by which they are shown."""
        path = self.locate(f"scripts/{name}.py")
        return {
            f"workflow/scripts/{name}.py": path.read_bytes() if path.is_file() else b"",
            f"the rules that run {name}.py": self.rules_of(name).encode(),
        }

    def all_code(self) -> dict[str, bytes]:
        """Return every text of code that a job could rest on, under the name by which it is shown."""
        code = {name_of(file): content_of(file) for file in package_files()}
        for name in sorted({name for file in self.blocks for name in CALL.findall("".join(file))}):
            code |= self.workflow_code(name)
        return code

    def parts_of(self, name: str, modules: Sequence[str]) -> set[str]:
        """Return the names in `all_code` of all that `checksum` covers."""
        files = files_behind(self.source_of(name, modules))
        return {*map(name_of, files), *self.workflow_code(name)}
