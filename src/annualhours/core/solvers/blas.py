"""A limit on the threads of BLAS, which has one setting for the whole process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import scipy.linalg  # noqa: F401  (loads its BLAS, so that the controller finds it)
from threadpoolctl import ThreadpoolController

_controller = ThreadpoolController().select(user_api="blas")
_changing = threading.Lock()
_limits: list[Any] = []


@contextmanager
def limited(threads: int) -> Iterator[None]:
    """From any thread. The setting is put back when the last of them ends."""
    with handed_on():
        _limits.append(_controller.limit(limits=threads))
    try:
        yield
    finally:
        with handed_on():
            last = _limits.pop()
            if not _limits:
                last.restore_original_limits()


@contextmanager
def handed_on() -> Iterator[None]:
    """Once a thread has changed the setting, threadpoolctl ignores all others until it leaves a `with`."""
    with _changing:
        yield
        with _controller.limit():
            pass
