"""The runner's other half, inside the simulator. The two talk through files in a temporary folder."""

import os
import pickle
import time
import traceback
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any, NamedTuple

from tlctwin.models.errors import InputError

FOLDER = "TLCTWIN_JOB"  # the environment variable and the plusarg that name it
ORDER, NEWS, ANSWER, LOG = "order", "news", "answer", "simulator.log"

_HEARTBEAT = 0.05  # seconds


class News(NamedTuple):
    waiting_for: str
    fraction: float | None
    serial: int  # so that the same words twice are still a sign of life


class Answer(NamedTuple):
    value: Any = None
    refusal: str | None = None  # the message of an InputError
    crash: str | None = None  # the traceback of any other exception


_told = ("", 0)


def folder() -> Path:
    return Path(os.environ[FOLDER])


def tell(waiting_for: str, fraction: float | None = None) -> None:
    """Tell the runner that the simulation is alive, what it waits for, and the share that is done."""
    global _told
    news = News(waiting_for, fraction, int(time.monotonic() / _HEARTBEAT))
    if FOLDER in os.environ and _told != (news.waiting_for, news.serial):  # a file is slow to replace
        _told = news.waiting_for, news.serial
        _post(NEWS, news)


async def carry_out(dut: Any) -> None:
    function: Callable[[Any, Any], Awaitable[Any]]
    try:
        function, argument = pickle.loads((folder() / ORDER).read_bytes())
        _post(ANSWER, Answer(await function(dut, argument)))
    except InputError as error:
        _post(ANSWER, Answer(refusal=str(error)))
    except Exception:
        _post(ANSWER, Answer(crash=traceback.format_exc()))


def _post(name: str, message: object) -> None:
    path = folder() / name
    draft = path.with_suffix(".draft")
    with draft.open("wb") as file:
        pickle.dump(message, file)
    draft.replace(path)
