"""This module limits the threads of BLAS, which has one setting for the whole process."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import scipy.linalg  # noqa: F401  (loads its BLAS, so that the controller finds it)
from threadpoolctl import ThreadpoolController

_controller = ThreadpoolController().select(user_api="blas")
_changing = threading.Lock()
_restorers: list[Callable[[], None]] = []


@contextmanager
def limited(threads: int) -> Iterator[None]:
    """Limit BLAS to this many threads, from any thread. The last limit to end puts the setting back."""
    with changing_setting():
        _restorers.append(_controller.limit(limits=threads).restore_original_limits)
    try:
        yield
    finally:
        with changing_setting():
            restore = _restorers.pop()
            if not _restorers:
                restore()


@contextmanager
def changing_setting() -> Iterator[None]:
    """Let this thread change the setting, and then let other threads change it again.

    Once a thread has changed it, threadpoolctl ignores all others until that one leaves a `with`.
    """
    with _changing:
        yield
        with _controller.limit():
            pass
