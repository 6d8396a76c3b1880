from __future__ import annotations

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tlctwin.report.console import say

from .judging import waiving
from .options import OUTPUT, core_options, feed_options, rig_options, sim_options
from .progress import progress
from .stale import claim_outputs

if TYPE_CHECKING:
    from tlctwin.regress import Record
    from tlctwin.rig import Rig

SEEDS = 25
MOST_SEEDS = 100_000
STATUS = {"pass": 0, "fail": 1, "error": 2}

_REPLAYED = (
    "--rig",
    "--chip",
    "--chips",
    "--chains",
    "--rows",
    "--row-encoding",
    "--feed",
    "--feed-clock",
    "--baud",
    "--r-ref",
    "--clock",
    "--depth",
    "--waive",
    "--timeout",
)
_STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_WORDS = "tlctwin.regress.words"


class _ReplayableCommand(click.Command):
    """Keeps the flags that a replay needs, as they were typed."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        typed, _, _ = self.make_parser(ctx).parse_args(list(args))
        words = ctx.meta[_WORDS] = ["tlctwin", "regress"]
        for option in self.params:
            values = typed.get(option.name or "")
            for value in values if isinstance(values, list) else [values]:
                words += [option.opts[0], value] if option.opts[0] in _REPLAYED and isinstance(value, str) else []
        return super().parse_args(ctx, args)


@click.command(cls=_ReplayableCommand)
@click.option("--seeds", type=click.IntRange(0, MOST_SEEDS), metavar="N", help=f"How many seeds; {SEEDS} by default.")
@click.option("--seed", type=click.IntRange(0), metavar="N", help="The first seed. Without --seeds, the only one.")
@rig_options
@core_options
@feed_options
@sim_options
@click.option("--coverage", is_flag=True, help="Measure line and toggle coverage too, with Verilator.")
@click.option("--jobs", type=click.IntRange(1, 1024), metavar="N", help="Local processes; one a core by default.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
@click.option(
    "--timeout",
    type=click.FloatRange(0, min_open=True),
    default=120,
    metavar="SECONDS",
    help="End a simulator that makes no progress for so long; 120 by default.",
)
@click.option(
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    default="regress-results",
    metavar="DIR",
    help="Where each run is saved; regress-results by default.",
)
@click.option("--resume", is_flag=True, help="Run only what the last run with these settings left.")
@click.option("--json", type=OUTPUT, help="Write the results as JSON.")
@click.option("--junit", type=OUTPUT, help="Write the results as JUnit XML.")
@click.option("--html", type=OUTPUT, help="Write a report as one HTML page.")
@click.option("--strict", is_flag=True, help="Fail on warnings too.")
@click.option("--waive", multiple=True, metavar="RULE", help="Do not fail on this rule.")
def command(
    rig: Rig,
    seeds: int | None,
    seed: int | None,
    json: Path | None,
    junit: Path | None,
    html: Path | None,
    waive: tuple[str, ...],
    **options: Any,
) -> None:
    """Run random rigs and scenarios on our core, or the rig's own design with a feed or cocotb tests."""
    from tlctwin.regress import regress, reports
    from tlctwin.regress.job_inputs import JobInputs

    inputs = JobInputs.of(rig)
    claim_outputs([json, junit, html, options["vcd"]], [*rig.inputs, *inputs.files, *inputs.consulted])
    rig = waiving(rig, waive)
    first, alone = seed or 0, seed is not None and seeds is None
    chosen = range(first, first + (1 if alone else SEEDS if seeds is None else seeds))
    words = click.get_current_context().meta[_WORDS] + ["--strict"] * options["strict"] + ["--lossy"] * rig.feed.lossy

    has_bar = sys.stderr.isatty()
    with _interrupted_once(), progress("Regression") as advance:

        def show(record: Record, done: int, total: int) -> None:
            advance(done, total)
            if record.problems or not has_bar:
                verdict = (f"{record.verdict:<5}", reports.STYLES[record.verdict])
                say(
                    f"[{done:>{len(str(total))}}/{total}] ",
                    verdict,
                    f" {record.name}: {record.rig}".rstrip(": "),
                    file=sys.stderr,
                )

        try:
            summary = regress(rig, chosen, figures=not alone, command=words, progress=show, tell=_tell, **options)
        except KeyboardInterrupt:
            _tell("\nThe finished jobs are saved. The same command with --resume runs the rest.")
            raise
    reports.show(summary)
    for path, write in (json, reports.write_json), (junit, reports.write_junit), (html, reports.write_html):
        if path:
            write(path, summary)
    if written := [str(path) for path in (json, junit, html, options["vcd"]) if path and path.exists()]:
        say((f"Wrote {', '.join(written)}", "dim"))
    raise SystemExit(STATUS[summary.verdict])


@contextmanager
def _interrupted_once() -> Iterator[None]:
    """A second signal, as `timeout` sends, would break into the stopping of the workers and leave them hung."""

    def interrupt(*_: object) -> None:
        for number in _STOPS:
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    heeded = [number for number in _STOPS if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, interrupt) for number in heeded}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _tell(message: str) -> None:
    say(message, file=sys.stderr)
