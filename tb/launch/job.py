"""The runner's other half, inside the simulator. The two talk through files in a temporary folder."""

import os
import pickle
import time
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any, NamedTuple

from tlctwin.models.errors import InputError
from tlctwin.support.crashes import crash_report
from tlctwin.support.files import naming

FOLDER = "TLCTWIN_JOB"  # the environment variable and the plusarg that name it
ORDER, PRECISION, NEWS, ANSWER, LOG = "order", "precision", "news", "answer", "simulator.log"

_HEARTBEAT = 0.05  # seconds


class News(NamedTuple):
    waiting_for: str
    fraction: float | None
    serial: int  # so that the same words twice are still a sign of life


class Answer(NamedTuple):
    value: Any = None
    refusal: InputError | OSError | MemoryError | None = None  # which the user can mend
    crash: str | None = None  # the report of any other exception


_told = ("", 0)


def folder() -> Path:
    return Path(os.environ[FOLDER])


def tell(waiting_for: str, fraction: float | None = None) -> None:
    """Tell the runner that the simulation is alive, what it waits for, and the share that is done."""
    global _told
    news = News(waiting_for, fraction, int(time.monotonic() / _HEARTBEAT))
    if FOLDER in os.environ and _told != (news.waiting_for, news.serial):  # a file is slow to replace
        _told = news.waiting_for, news.serial
        post(NEWS, news)


async def carry_out(dut: Any) -> None:
    function: Callable[[Any, Any], Awaitable[Any]]
    try:
        function, argument = pickle.loads((folder() / ORDER).read_bytes())
        post(ANSWER, Answer(await function(dut, argument)))
    except InputError as error:
        post(ANSWER, Answer(refusal=InputError(str(error))))
    except (OSError, MemoryError) as error:
        post(ANSWER, Answer(refusal=error))
    except Exception as error:
        post(ANSWER, Answer(crash=crash_report(error)))


def post(name: str, message: object) -> None:
    path = folder() / name
    draft = path.with_suffix(".draft")
    with naming(draft), draft.open("wb") as file:
        pickle.dump(message, file)
    draft.replace(path)
