"""An extension is a user's own mathematics: a Python file, and its settings in one scenario."""

import inspect
import json
import logging
import os
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from annualhours.errors import InputError, Misuse
from annualhours.extensions.data_files import is_data, reporting_opened_files
from annualhours.fingerprints.checksums import checksum, file_checksum
from annualhours.text.phrases import nearest


@dataclass
class Reads:
    """This notes what an extension reads, while it is tried on the scenarios of a study."""

    settings: set[str] = field(default_factory=set)
    columns: list[str] = field(default_factory=list)  # of the staff table
    # The checksum of each data file, by its path from the study's folder.
    files: dict[str, str | None] = field(default_factory=dict)
    unfollowed: set[str] = field(default_factory=set)  # files that it writes, or opens too late
    closed: bool = False  # the study has been read, and its checksums must not change any more


@dataclass(frozen=True, eq=False)
class Code:
    """This is an extension's file, with the modules beside it that it imports."""

    folder: Path  # the study's, as an absolute path
    texts: dict[str, str]  # by their names in messages; the file itself comes first
    text_checksum: str
    names: dict[str, Any] = field(default_factory=dict)  # what it defines
    reads: Reads = field(default_factory=Reads)

    @property
    def file(self) -> str:
        return next(iter(self.texts))

    @property
    def checksum(self) -> str:
        """Return the checksum of the code and of the data files that it opens, wherever those lie."""
        data = sorted(f"{Path(name).name} {content}" for name, content in self.reads.files.items())
        return (
            checksum(*map(str.encode, [self.text_checksum, *data])) if data else self.text_checksum
        )

    def takes_gamma(self, operator: str) -> bool:
        """Return whether an operator's function has a parameter for γ, between the model and the settings."""
        with suppress(TypeError):
            return bool(inspect.signature(self.names["OPERATORS"][operator]).bind(*range(3)))
        return False

    def note_file(self, file: Path, writes: bool) -> None:
        """Follow a data file that the extension opens, or warn that it is too late for that."""
        name, reads = file.as_posix(), self.reads
        with suppress(ValueError):  # Windows has no path from one drive to another
            name = Path(os.path.relpath(file, self.folder)).as_posix()
        if name in reads.files or name in reads.unfollowed:
            return
        if writes:
            reads.unfollowed.add(name)
        elif is_data(file, self.folder) and not reads.closed:
            reads.files[name] = file_checksum(file)
        elif is_data(file, self.folder):
            reads.unfollowed.add(name)
            logging.getLogger("annualhours").warning(
                f"{self.file} opens {name}, which it did not when the study was checked. So an edit to that "
                f"file would go unnoticed. Read it at the top of {self.file}, outside any function."
            )

    @contextmanager
    def running(self, function: Callable[..., Any] | None = None) -> Iterator[None]:
        """Run the user's code. Any fault becomes an InputError with its line, or else that of `function`."""
        try:
            with reporting_opened_files(self.note_file):
                yield
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [
                (frame.filename, frame.lineno) for frame in frames if frame.filename in self.texts
            ]
            if not lines and (code := getattr(function, "__code__", None)):
                lines = [(code.co_filename, code.co_firstlineno)]
            place = "{}, line {}".format(*lines[-1]) if lines else self.file
            cause = str(error) if isinstance(error, Misuse) else f"{type(error).__name__}: {error}"
            raise InputError(f"{place}: {cause.rstrip('.')}{'.' * (cause[-1] != '?')}") from error


class Extension(NamedTuple):
    """This is an extension with its settings in one scenario. Its `repr` holds all that a result depends on."""

    name: str
    code: Code
    settings: str  # as JSON
    pools: bool
    integer: bool = False  # it has integer variables
    operator: tuple[str, float | None] | None = None  # which of its operators, at which γ
    minimises: bool | None = None  # that operator does; None until it has been tried

    def __repr__(self) -> str:
        return repr((self.name, self.code.checksum, *self[2:6]))

    def call(
        self,
        function: Callable[..., Any],
        *arguments: object,
        then: Callable[[Any], Any] | None = None,
    ) -> Any:
        """Call one of its functions, with the settings as the last argument. `then` checks what it returns."""
        with self.code.running(function):
            found = function(*arguments, ExtensionSettings(self))
            return then(found) if then else found


class ExtensionSettings(Mapping[str, Any]):
    """These settings note which of them are read, so that a misspelt one is not ignored in silence."""

    def __init__(self, extension: Extension) -> None:
        self._extension = extension
        self._values: dict[str, Any] = json.loads(extension.settings)

    def __getitem__(self, key: str) -> Any:
        self._extension.code.reads.settings.add(key)
        if key not in self._values:
            hint = nearest(str(key), self._values)
            raise NoSuchSetting(
                f"the study gives extensions.{self._extension.name} no setting {key}{hint}"
            )
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)


class NoSuchSetting(Misuse, KeyError):
    """This is a KeyError too, so that `settings.get` works."""

    def __str__(self) -> str:
        return str(self.args[0])
