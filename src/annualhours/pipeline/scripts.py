"""The files of workflow/scripts/, loaded into this process, and the checksum of what each job runs."""

import re
from pathlib import Path
from types import ModuleType

from annualhours.errors import InputError
from annualhours.fingerprints import checksum, code_checksum

BLOCK = re.compile(r"(?m)^(?=\S)")  # a statement at the left margin, with what is indented below it
CALL = re.compile(r"""pipeline\.run\(\s*["'](\w+)""")


class Scripts:
    """A script has `run(subject, output, *files)`, which may return facts for the log; `uses(subject)`,
    the settings that its files depend on; and `CODE`, the parts of the package that they depend on."""

    def __init__(self, workflow: Path) -> None:
        rules = [workflow / "Snakefile", *sorted(workflow.glob("rules/*.smk"))]
        texts = (re.sub(r"(?m)^\s*#.*\n", "", file.read_text(encoding="utf-8")) for file in rules)
        self.folder, self.blocks = workflow / "scripts", [BLOCK.split(text) for text in texts]
        self.loaded: dict[str, ModuleType] = {}
        self.checksums: dict[str, str] = {}

    def __getitem__(self, name: str) -> ModuleType:
        if name not in self.loaded:
            path, script = self.folder / f"{name}.py", ModuleType(f"scripts.{name}")
            if not path.is_file():
                raise InputError(f"{path}: no such script, but a rule names it.")
            script.__file__, text = str(path), path.read_bytes()
            # Not an import, whose cache can miss an edit made within the same second.
            exec(compile(text, path, "exec"), vars(script))
            parts = text, self.rules_of(name).encode(), code_checksum(script.CODE).encode()
            self.checksums[name], self.loaded[name] = checksum(*parts), script
        return self.loaded[name]

    def rules_of(self, name: str) -> str:
        """The Snakefile and the rule files that call the script, less the rules that call only others."""
        snakefile, *others = self.blocks
        files = [snakefile, *(own for own in others if name in CALL.findall("".join(own)))]
        blocks = (block.strip() for own in files for block in own)
        return "\n".join(block for block in blocks if name in (CALL.findall(block) or [name]))

    def checksum(self, name: str) -> str:
        self[name]
        return self.checksums[name]
