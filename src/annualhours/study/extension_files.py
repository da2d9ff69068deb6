"""An extension's file is run here, with the modules beside it that it imports.

They are run from the very text of which the checksum is taken. Python's own importer would keep an old
copy after an edit, and would mix up the modules of two studies that have the same name.
"""

import ast
import builtins
import re
import sys
from collections.abc import Mapping
from importlib.util import decode_source, resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any

from annualhours.errors import InputError
from annualhours.extensions.extension import Code
from annualhours.fingerprints.checksums import checksum
from annualhours.study.keys.extensions import NAME
from annualhours.text.phrases import nearest

DEFINES = ("POOLS", "constraints", "OPERATORS", "measures")
MAIN = "__extension__"


def read_extension(folder: Path, file: str) -> Code:
    sources = Sources(folder, Path(file))
    code = sources.code
    with code.running():
        code.names.update(vars(sources.module(MAIN)))
    names = code.names
    if not names.keys() & DEFINES[1:]:
        hint = next(filter(None, (nearest(name, DEFINES[1:]) for name in names)), ".")
        raise InputError(f"{file}: defines none of constraints, OPERATORS and measures{hint}")
    operators = names.get("OPERATORS", {})
    sound = {
        "POOLS": ("True or False", isinstance(names.get("POOLS", False), bool)),
        "constraints": ("a function", callable(names.get("constraints", print))),
        "measures": ("a function", callable(names.get("measures", print))),
        "OPERATORS": (
            'like {"my-name": function}, with names of letters, digits, - and _',
            isinstance(operators, Mapping)
            and all(
                re.match(NAME, str(name)) and callable(value) for name, value in operators.items()
            ),
        ),
    }
    for name, (expected, is_sound) in sound.items():
        if not is_sound:
            raise InputError(f"{place_of(code, name)}: {name} should be {expected}.")
    return code


def place_of(code: Code, name: str) -> str:
    """Return the file and line at which the code defines a name."""
    text = code.texts[code.file]
    found = re.search(rf"(?m)^(def )?{name}\b", text)
    return f"{code.file}, line {text.count(chr(10), 0, found.start()) + 1}" if found else code.file


class Sources:
    """This holds the texts of an extension's modules, and runs each when it is first imported."""

    def __init__(self, folder: Path, file: Path) -> None:
        self.folder = folder
        self.main = file
        self.files: dict[str, Path] = {}  # by the module's name
        self.texts: dict[str, str] = {}
        self.modules: dict[str, ModuleType] = {}
        self.read(MAIN, file)
        self.code = Code(
            folder.absolute(), self.texts, checksum(*map(str.encode, self.texts.values()))
        )

    def read(self, name: str, file: Path) -> None:
        """Read a module, and all that it imports from beside the extension, also within functions."""
        try:
            text = decode_source((self.folder / file).read_bytes())
            tree = ast.parse(text)
        except OSError as error:
            raise InputError(
                f"{file}: cannot be read: {error.strerror} (looked for {self.folder / file})."
            ) from None
        except SyntaxError as error:
            raise InputError(
                f"{file}, line {error.lineno or 1}: not valid Python: {error.msg}."
            ) from None
        except ValueError:
            raise InputError(f"{file}: is not Python in UTF-8.") from None
        self.files[name], self.texts[file.as_posix()] = file, text
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                for alias in node.names:
                    self.read_beside(alias.name)
            elif isinstance(node, ast.ImportFrom):
                for imported in (
                    [node.module] if node.module else [alias.name for alias in node.names]
                ):
                    self.read_beside(imported)

    def read_beside(self, imported: str) -> None:
        top, home = imported.partition(".")[0], self.folder / self.main.parent
        files = (
            sorted((home / top).rglob("*.py"))
            if (home / top / "__init__.py").is_file()
            else [home / f"{top}.py"]
        )
        for path in files:
            file = self.main.parent / path.relative_to(home)
            name = ".".join(path.relative_to(home).with_suffix("").parts).removesuffix(".__init__")
            if path.is_file() and file != self.main and name not in self.files:
                self.read(name, file)

    def module(self, name: str) -> ModuleType:
        if name in self.modules:
            return self.modules[name]
        parent, _, last = name.rpartition(".")
        holder = self.module(parent) if parent else None
        if name in self.modules:  # its package has imported it
            return self.modules[name]
        file = self.files[name]
        module = self.modules[name] = ModuleType(f"extension_{self.code.text_checksum[:12]}.{name}")
        sys.modules[module.__name__] = module  # dataclasses look their module up there
        package = name if file.name == "__init__.py" else parent

        def importer(
            wanted: str, scope: Any = None, _: Any = None, names: Any = (), level: int = 0
        ) -> Any:
            if level and package:
                wanted = resolve_name("." * level + wanted, package)
            if wanted not in self.files:
                return builtins.__import__(wanted, scope, None, names, level)
            for inner in (f"{wanted}.{member}" for member in names or ()):
                if inner in self.files:
                    self.module(inner)
            found = self.module(wanted)
            return found if names else self.module(wanted.partition(".")[0])

        module.__file__ = str((self.folder / file).absolute())
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": importer}
        exec(compile(self.texts[file.as_posix()], file.as_posix(), "exec"), vars(module))
        if holder:
            setattr(holder, last, module)
        return module
