"""A progress bar for long jobs."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from tlctwin.report.console import say

if TYPE_CHECKING:
    from rich.progress import Progress

PATIENCE = 0.3  # seconds: a shorter job shows no bar, and is spared the import of rich


@contextmanager
def progress(label: str, total: float | None = None) -> Iterator[Callable[..., None]]:
    """Yields `advance(done, total=None)`. The bar shows only on a terminal, and leaves nothing behind."""
    due = time.monotonic() + PATIENCE
    bar: Progress | None = None

    def advance(done: float, new_total: float | None = None) -> None:
        nonlocal bar, total
        total = new_total or total
        if bar is None and time.monotonic() >= due and sys.stderr.isatty():
            bar = stack.enter_context(_bar())
            bar.add_task(label)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done, total=total)

    with ExitStack() as stack:
        yield advance


@contextmanager
def stages(label: str) -> Iterator[Callable[[str, float | None], None]]:
    """Yields a job's `progress`: a line for each stage of unknown length, and a bar for the others."""
    told: set[str] = set()
    with progress(label, total=1) as advance:

        def show(stage: str, done: float | None) -> None:
            if done is not None:
                advance(done)
            elif stage not in told:
                told.add(stage)
                say(f"{stage}...", file=sys.stderr)

        yield show


def _bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

    label = TextColumn("{task.description}", markup=False)
    columns = label, BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
