"""The files of workflow/scripts/, loaded into this process, and the checksum of what each job runs."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from types import ModuleType

from annualhours.errors import InputError
from annualhours.fingerprints.checksums import checksum
from annualhours.fingerprints.code import code_checksum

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

    def checksum(self, name: str, modules: Sequence[str] = ()) -> str:
        """Return the checksum of a script, its rules, and all that it and these modules import."""
        if (key := (name, *modules)) not in self.checksums:
            self[name]
            source = "\n".join([self.texts[name], *(f"import {module}" for module in modules)])
            parts = self.texts[name], self.rules_of(name), code_checksum(source)
            self.checksums[key] = checksum(*map(str.encode, parts))
        return self.checksums[key]
