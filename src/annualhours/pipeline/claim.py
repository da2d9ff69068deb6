"""Only one run at a time may hold an output folder, and there is nothing to undo by hand after a kill."""

import atexit
import errno
import os
import platform
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from annualhours.errors import InputError
from annualhours.pipeline.receipts import STATE
from annualhours.results.store import UNFINISHED

RESULTS = (
    *("cells", "parts", "figures", "tables", "summary.parquet"),
    *("report.html", "results.tex", "numbers.tex", "console.json"),
)
_held: set[Path] = set()


def claim(output: Path) -> None:
    """Hold the output folder until this process ends, or refuse if another run holds it."""
    if output.resolve() in _held:
        return
    try:
        (output / STATE).mkdir(parents=True, exist_ok=True)
        if not system_lock(output / STATE / "lock"):
            sign(output / STATE / "runs")
    except BlockingIOError as taken:
        raise InputError(
            f"Another run is already writing to {output}. Wait for it to end, or stop it."
            + (f" If it has ended, delete {taken.filename}." if taken.filename else "")
        ) from None
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        raise InputError(f"output: cannot write to {output}: {error.strerror}.") from None
    _held.add(output.resolve())


def system_lock(path: Path) -> bool:
    """Lock the file, and return False where the system or the file system has no flock."""
    try:
        import fcntl
    except ImportError:
        return False
    file = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        os.close(file)
        if isinstance(error, BlockingIOError):
            raise
        return False
    # A worker closes its copy, or it would hold the lock too. Its own children must not close it again.
    os.register_at_fork(after_in_child=cache(lambda: os.close(file)))
    return True


def sign(folder: Path) -> None:
    """Leave this run's name in the folder, and give way to that of any other run that lives."""
    folder.mkdir(exist_ok=True)
    ours = folder / signature(os.getpid())
    ours.touch()
    atexit.register(ours.unlink, missing_ok=True)
    for other in set(folder.iterdir()) - {ours}:
        host, pid, _ = other.name.rsplit("_", 2)
        elsewhere = host != platform.node()  # no way to ask whether it lives
        if elsewhere or signature(int(pid)) == other.name:
            ours.unlink()
            raise BlockingIOError(errno.EAGAIN, "taken", other if elsewhere else None)
        other.unlink(missing_ok=True)


def signature(pid: int) -> str:
    """Return a name that only this process can have, or an empty one if it has ended."""
    with suppress(psutil.NoSuchProcess):
        if (process := psutil.Process(pid)).status() != psutil.STATUS_ZOMBIE:
            return f"{platform.node()}_{pid}_{process.create_time():.0f}"
    return ""


def clear_remains(output: Path, locks: Path) -> None:
    """Delete what a killed run left: half-written files, and Snakemake's lock.

    Any run that is to write to `output` holds our claim, so such a lock is a dead run's.
    """
    for file in output.rglob(f".*{UNFINISHED}"):
        file.unlink(missing_ok=True)
    for lock in locks.glob("*.output.lock"):
        files = map(Path, lock.read_text().splitlines())
        if any(file.is_relative_to(output) and is_ours(file.relative_to(output)) for file in files):
            lock.unlink()
            lock.with_name(lock.name.replace("output", "input")).unlink(missing_ok=True)


def is_ours(file: Path) -> bool:
    """Return whether our rules make this file of the output folder, to which others may write too."""
    return file.parts[0] in RESULTS
