"""SIGTERM and SIGHUP end a run as Ctrl-C does, so that its jobs on a cluster are cancelled."""

import signal
import threading
from types import FrameType

ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def as_ctrl_c(number: int, frame: FrameType | None) -> None:
    """Handle a signal as Ctrl-C would be handled now."""
    handler = signal.getsignal(signal.SIGINT)
    (handler if callable(handler) else signal.default_int_handler)(number, frame)


def handle_endings(handler: object = as_ctrl_c) -> None:
    """Give SIGTERM and SIGHUP to `handler`. One that is ignored, as under nohup, stays so."""
    if threading.current_thread() is threading.main_thread():
        for number in ENDINGS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, handler)  # type: ignore[arg-type]
