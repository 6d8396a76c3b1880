from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import click

from tlctwin.support.files import atomic

from .judging import Reports, judging_options, waiving
from .options import (
    FREQUENCY,
    INPUT,
    OUTPUT,
    TIME,
    feed_options,
    frames_options,
    pin_option,
    rig_flag,
    rig_options,
    sim_options,
)
from .progress import progress

if TYPE_CHECKING:
    from tlctwin.rig import Rig


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, type=INPUT)
@click.option(
    "-f", "--file-list", "file_lists", multiple=True, type=INPUT, metavar="FILE", help="A simulator's file list."
)
@rig_flag("--top", "design.top", metavar="NAME", help="The top module, entity or component, if there are several.")
@rig_options
@pin_option
@rig_flag("--clock", "design.clocks", pairs=True, type=FREQUENCY, metavar="NAME=50MHz", help="Clock this input.")
@rig_flag("--reset", "design.resets", multiple=True, metavar="[not:]NAME", help="Reset by this input at the start.")
@rig_flag("--set", "design.constants", pairs=True, metavar="NAME=VALUE", help="Hold this input at a value.")
@rig_flag("--param", "design.parameters", pairs=True, metavar="NAME=VALUE", help="A parameter or generic of the top.")
@click.option("--define", "-D", "defines", multiple=True, metavar="NAME[=VALUE]", help="Define a Verilog macro.")
@click.option("--include", "-I", "includes", multiple=True, type=INPUT, metavar="DIR", help="Look for includes here.")
@rig_flag(
    "--library",
    "design.libraries",
    pairs=True,
    lists=True,
    type=INPUT,
    metavar="NAME=PATH",
    help="A file or a folder of this VHDL library.",
)
@rig_flag("--time", "design.time", type=TIME, help="How long to run; by default for 300 frames, or a few seconds.")
@feed_options
@rig_flag("--seed", "feed.seed", type=int, metavar="N", help="Seeds the frames and pauses of --feed; 0 by default.")
@frames_options
@sim_options
@click.option(
    "--timeout",
    type=click.FloatRange(min=0, min_open=True),
    default=30,
    metavar="SECONDS",
    help="Give up on a simulation or a compiler that is stuck for this long; 30 by default.",
)
@click.option("--log", type=OUTPUT, help="Write what the design prints; - is the terminal.")
@click.option("--save-rig", type=OUTPUT, help="Write a rig with all that was given and found.")
@judging_options
def command(
    sources: tuple[Path, ...],
    file_lists: tuple[Path, ...],
    defines: tuple[str, ...],
    includes: tuple[Path, ...],
    rig: Rig,
    frames: Path | None,
    vcd: Path | None,
    timeout: float,
    log: Path | None,
    save_rig: Path | None,
    reports: Reports,
) -> None:
    """Run your own controller against the models.

    Each SOURCE is Verilog, SystemVerilog or VHDL, a folder of these, or a Python file with an Amaranth component.
        It may also be a project (.f, .core, .xpr, .xise, .qpf, .qsf), or constraints that give the clocks.
        A rig file alone is the same as --rig.
    """
    from tlctwin.rig.ignored import ignored_keys
    from tlctwin.rig.saved import check_replaceable, save
    from tlctwin.tb.rtl.sandbox import inputs
    from tlctwin.tb.rtl.sources import gathered
    from tlctwin.verify import verify

    macros = {name: value for name, _, value in (define.partition("=") for define in defines)}
    paths = {"sources": sources, "file_lists": file_lists} if sources or file_lists else {}
    paths["includes"] = (*includes, *rig.design.includes)
    rig = rig.override(design={"defines": macros, **{key: list(map(str, value)) for key, value in paths.items()}})
    reports.prepare(rig, inputs=[frames, *inputs(gathered(rig.design_settings()))], outputs=[vcd, log, save_rig])
    if save_rig:
        check_replaceable(save_rig)
    with _opened(log) as output, progress("Verifying", total=None) as advance:
        verified = verify(
            rig,
            frames=frames,
            vcd=vcd,
            timeout=timeout,
            log=output,
            progress=lambda stage, share: advance(share or 0, share and 1),
        )
    notes = [*verified.notes, *ignored_keys(rig, "verify")]
    if save_rig:
        notes.append(save(save_rig, waiving(verified.rig, reports.waive), verified.suggested_map))
    reports.finish(verified.result, rig, subject=verified.top, notes=notes)


@contextmanager
def _opened(log: Path | None) -> Iterator[TextIO | None]:
    if log is None or log == Path("-"):
        yield sys.stdout if log else None
    else:
        with atomic(log) as draft, draft.open("w", encoding="utf-8") as file:
            yield file
