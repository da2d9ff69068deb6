"""The data files that an extension opens are noted here, so that an edit to one solves its cells again.

Python tells an audit hook of every file that it opens. A library that opens files in compiled code,
such as pyarrow when it is given a path, goes unseen.
"""

import os
import site
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from annualhours.locations import PACKAGE

Listener = Callable[[Path, bool], None]  # is given a file, and whether it is opened for writing
CODE = (".py", ".pyc", ".so", ".pyd")
SYSTEM = ("/usr", "/etc", "/proc", "/sys", "/dev", "~/.cache", "~/.config")
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_opened_files(listener: Listener) -> Iterator[None]:
    """Tell the listener of each file that this thread opens within the block."""
    _install_hook()
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@cache
def _install_hook() -> None:
    """Add the hook once. It cannot be taken away again, so a study without extensions never gets it."""

    def hook(event: str, arguments: tuple[object, ...]) -> None:
        if event not in ("open", "sqlite3.connect") or not (listener := _listener.get()):
            return
        if isinstance(file := arguments[0], str | bytes | os.PathLike):
            flags = arguments[2] if event == "open" else 0
            writes = isinstance(flags, int) and bool(flags & (os.O_WRONLY | os.O_TRUNC))
            token = _listener.set(None)  # the listener opens the file too
            try:
                listener(Path(os.path.abspath(os.fsdecode(file))), writes)  # noqa: PTH100 (links stay)
            finally:
                _listener.reset(token)

    sys.addaudithook(hook)


def is_data(file: Path, folder: Path) -> bool:
    """Return whether a file is data of the study in this folder, and not part of Python or the system."""
    installed = (
        sys.prefix,
        sys.base_prefix,
        *site.getsitepackages(),
        site.getusersitepackages(),
        PACKAGE,
    )
    places = [Path(str(place)).expanduser() for place in (*installed, *SYSTEM)]
    # The study itself may lie in such a place, as in /usr/src of a container.
    foreign = (place for place in places if not folder.is_relative_to(place))
    if file.suffix in CODE or any(map(file.is_relative_to, foreign)):
        return False
    return file.is_file() and not {"site-packages", "dist-packages"} & set(
        file.parts[len(folder.parts) :]
    )
