"""Child processes that never outlive their caller."""

import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from tlctwin.models.errors import InputError

POLL_SECONDS = 0.1
SHOWN_LINES = 30
_PR_SET_PDEATHSIG = 1


def supervise(
    command: Sequence[str], *, cwd: Path, env: Mapping[str, str], log: Path, poll: Callable[[], None] = lambda: None
) -> int:
    """Run a command with its output added to `log`, and return its status.

    `poll` is called while it runs. Any exception, from there or from Ctrl-C, ends the command and all its children.
    """
    with log.open("ab") as output:
        try:
            process = subprocess.Popen(
                command, cwd=cwd, env=env, stdin=subprocess.DEVNULL, stdout=output, stderr=output, process_group=0
            )
        except OSError as error:
            raise InputError(f"Cannot start {command[0]} in {cwd}: {error.strerror}.") from None
    try:
        while True:
            with suppress(subprocess.TimeoutExpired):
                return process.wait(POLL_SECONDS)
            poll()
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def die_with_parent() -> None:
    """For a child to call, since a parent that is killed cannot end it."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def ending(status: int) -> str:
    """An exit status in words."""
    return f"was killed by {signal.Signals(-status).name}" if status < 0 else f"exited with status {status}"


def log_tail(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 8192))
        return "\n".join(file.read().decode(errors="replace").splitlines()[-SHOWN_LINES:])
