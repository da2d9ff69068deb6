"""A user's own mathematics, as a problem carries it."""

import json
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from annualhours.errors import InputError, Misuse
from annualhours.text.phrases import nearest


@dataclass(frozen=True, eq=False)
class Code:
    """An extension's file, with the modules beside it that it imports."""

    texts: dict[str, str]  # by their names in messages; its own comes first
    checksum: str
    names: dict[str, Any] = field(default_factory=dict)  # what it defines
    settings_read: set[str] = field(default_factory=set)

    @property
    def file(self) -> str:
        return next(iter(self.texts))

    @contextmanager
    def running(self, function: Callable[..., Any] | None = None) -> Iterator[None]:
        """Any fault becomes an InputError with its line or, failing that, the first line of `function`."""
        try:
            yield
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [(own.filename, own.lineno) for own in frames if own.filename in self.texts]
            if not lines and (code := getattr(function, "__code__", None)):
                lines = [(code.co_filename, code.co_firstlineno)]
            place = "{}, line {}".format(*lines[-1]) if lines else self.file
            cause = str(error) if isinstance(error, Misuse) else f"{type(error).__name__}: {error}"
            raise InputError(f"{place}: {cause.rstrip('.')}{'.' * (cause[-1] != '?')}") from error


class Extension(NamedTuple):
    """With its settings in one scenario. Its `repr` holds all that a result can depend on."""

    name: str
    code: Code
    settings: str  # as JSON
    pools: bool
    integer: bool = False  # it has integer variables
    operator: tuple[str, float | None] | None = None  # which of its operators, at which γ

    def __repr__(self) -> str:
        return repr((self.name, self.code.checksum, *self[2:]))

    def call(self, function: Callable[..., Any], *arguments: Any, then: Any = None) -> Any:
        """One of its functions, with the settings as the last argument. `then` checks what it returns."""
        with self.code.running(function):
            found = function(*arguments, ExtensionSettings(self))
            return then(found) if then else found


class ExtensionSettings(Mapping[str, Any]):
    """Notes which are read, so that a misspelt one is not ignored in silence."""

    def __init__(self, extension: Extension) -> None:
        self._extension = extension
        self._values: dict[str, Any] = json.loads(extension.settings)

    def __getitem__(self, key: str) -> Any:
        self._extension.code.settings_read.add(key)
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
    def __str__(self) -> str:
        return str(self.args[0])
