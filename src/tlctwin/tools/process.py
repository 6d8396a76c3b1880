"""Child processes that have a time limit, lose none of their output, and never outlive their caller."""

import ctypes
import math
import os
import selectors
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from subprocess import DEVNULL, PIPE, STDOUT, Popen

from tlctwin.models.errors import InputError
from tlctwin.support.files import naming

POLL_SECONDS = 0.1
STEP_SECONDS = 3600.0  # for a step that may rightly take long, such as a C++ build
SHOWN_LINES = 30
_EXIT_SECONDS = 0.001  # between two looks at a command that has closed its output
_BLOCK = 1 << 16
_PR_SET_PDEATHSIG = 1


class TimeLimitError(InputError):
    """A command was stopped because it took too long."""


def supervise(
    command: Sequence[str],
    *,
    cwd: Path,
    env: Mapping[str, str],
    log: Path,
    limit: float = math.inf,
    late: str = "",
    poll: Callable[[], None] = lambda: None,
) -> int:
    """Run a command with its output added to `log`, and return its status. After `limit` seconds the error is `late`.

    `poll` is called while it runs. Any exception, from there or from Ctrl-C, ends the command and all its children.
    """
    started = polled = time.monotonic()
    with _in_own_group(command, cwd, env) as process, selectors.DefaultSelector() as selector:
        assert process.stdout
        selector.register(process.stdout, selectors.EVENT_READ)
        _append(log, b"")
        while process.poll() is None or selector.select(0):
            for _ in selector.select(POLL_SECONDS if selector.get_map() else _EXIT_SECONDS):
                if output := os.read(process.stdout.fileno(), _BLOCK):
                    _append(log, output)
                else:
                    selector.unregister(process.stdout)
            if (now := time.monotonic()) - started > limit:
                raise TimeLimitError(late)
            if now - polled >= POLL_SECONDS:
                polled = now
                poll()
    _require_room(log.parent)
    return process.returncode


@contextmanager
def _in_own_group(command: Sequence[str], cwd: Path, env: Mapping[str, str]) -> Iterator[Popen[bytes]]:
    """The group's leader kills it when our end of a pipe closes, which even a SIGKILL of this process brings about."""
    with Popen(["/bin/sh", "-c", "read _; kill -s KILL 0"], stdin=PIPE, stdout=DEVNULL, process_group=0) as leader:
        try:
            process = Popen(
                command, cwd=cwd, env=env, stdin=DEVNULL, stdout=PIPE, stderr=STDOUT, process_group=leader.pid
            )
        except OSError as error:
            raise InputError(f"Cannot start {command[0]} in {cwd}: {error.strerror}.") from None
        with process:
            try:
                yield process
            finally:
                os.killpg(leader.pid, signal.SIGKILL)


def _append(log: Path, output: bytes) -> None:
    with naming(log), log.open("ab") as file:
        file.write(output)


def _require_room(folder: Path) -> None:
    """Compilers and simulators do not say so when a full disk takes only a part of what they write."""
    with naming(folder), tempfile.TemporaryFile(dir=folder) as file:
        file.write(bytes(_BLOCK))


def die_with_parent() -> None:
    """For a worker process to call, since a parent that is killed cannot end it."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def ending(status: int) -> str:
    """An exit status in words."""
    return f"was killed by {signal.Signals(-status).name}" if status < 0 else f"exited with status {status}"


def log_tail(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 8192))
        return "\n".join(file.read().decode(errors="replace").splitlines()[-SHOWN_LINES:])
