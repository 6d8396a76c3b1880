"""The flags that name a user's design, for `verify` and `prove`."""

from __future__ import annotations

from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .options import FREQUENCY, INPUT, Command, pin_option, rig_flag, rig_options, stacked

if TYPE_CHECKING:
    from tlctwin.rig import Rig


def _into_rig(command: Command) -> Command:
    @wraps(command)
    def with_design(
        *,
        rig: Rig,
        sources: tuple[Path, ...],
        file_lists: tuple[Path, ...],
        defines: tuple[str, ...],
        includes: tuple[Path, ...],
        **arguments: Any,
    ) -> Any:
        macros = {name: value for name, _, value in (define.partition("=") for define in defines)}
        paths = {"sources": sources, "file_lists": file_lists} if sources or file_lists else {}
        paths["includes"] = (*includes, *rig.design.includes)
        rig = rig.override(design={"defines": macros, **{key: list(map(str, value)) for key, value in paths.items()}})
        return command(rig=rig, **arguments)

    return with_design


design_options = stacked(
    click.argument("sources", metavar="SOURCE...", nargs=-1, type=INPUT),
    click.option(
        "-f", "--file-list", "file_lists", multiple=True, type=INPUT, metavar="FILE", help="A simulator's file list."
    ),
    rig_flag("--top", "design.top", metavar="NAME", help="The top module, entity or component, if there are several."),
    rig_options,
    pin_option,
    rig_flag("--clock", "design.clocks", pairs=True, type=FREQUENCY, metavar="NAME=50MHz", help="Clock this input."),
    rig_flag("--reset", "design.resets", multiple=True, metavar="[not:]NAME", help="Reset by this input at the start."),
    rig_flag("--set", "design.constants", pairs=True, metavar="NAME=VALUE", help="Hold this input at a value."),
    rig_flag(
        "--param", "design.parameters", pairs=True, metavar="NAME=VALUE", help="A parameter or generic of the top."
    ),
    click.option("--define", "-D", "defines", multiple=True, metavar="NAME[=VALUE]", help="Define a Verilog macro."),
    click.option(
        "--include", "-I", "includes", multiple=True, type=INPUT, metavar="DIR", help="Look for includes here."
    ),
    rig_flag(
        "--library",
        "design.libraries",
        pairs=True,
        lists=True,
        type=INPUT,
        metavar="NAME=PATH",
        help="A file or a folder of this VHDL library.",
    ),
    _into_rig,
)
