"""What a rig asks to be built, checked before any tool runs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tlctwin.display.frames import Frames
from tlctwin.display.shading import expected_levels
from tlctwin.hdl.board.fabric import pin_name
from tlctwin.hdl.board.player import Animation, MovingPattern, Show
from tlctwin.hdl.board.top import BoardSettings
from tlctwin.hdl.options import ControllerSettings
from tlctwin.models.circuit import Circuit
from tlctwin.models.errors import InputError
from tlctwin.rig import Rig

from .boards import BOARDS, Board, find_board
from .families import Pad
from .pinout import Connection, connect
from .target import Target


@dataclass(frozen=True)
class Project:
    target: Target
    circuit: Circuit
    settings: BoardSettings
    connections: Sequence[Connection]

    @classmethod
    def of(cls, rig: Rig, frames: Frames | None = None) -> "Project":
        target = Target.of(_board(rig), rig.board.file)
        pins = {
            signal.upper(): [name.strip() for names in value for name in names.split(",")]
            for signal, value in rig.board.pins.items()
        }
        rig.core_settings()  # refuses a clock that is out of range, before the PLL's limits hide that
        clock = target.fabric.clock_for(rig.core.clock)
        has_uart = bool(target.serial or {"RX", "TX"} & set(pins)) if rig.board.uart is None else rig.board.uart
        rig = rig.override(core={"clock": clock.hz})
        show = _show(rig, frames)
        controller = _controller(rig, show, has_uart)
        settings = BoardSettings(fabric=target.fabric, clock=clock, controller=controller, show=show)
        return cls(target, rig.circuit(), settings, connect(target, settings.wires, rig.part.pins, pins))

    @property
    def pads(self) -> dict[str, Pad]:
        """By the top module's port."""
        oscillator = {pin_name("oscillator"): self.target.oscillator} if self.target.oscillator else {}
        return oscillator | {pin_name(wire.name): pad for wire, pad, _ in self.connections}


def _board(rig: Rig) -> Board:
    table = rig.board
    if table.name is not None:
        board = find_board(table.name)
        board = replace(board, platform=table.platform or board.platform)
    elif table.platform is not None:
        title = re.split("[.:]", table.platform)[-1].removesuffix("Platform").rstrip("_") or "board"
        board = Board(name=title.lower(), title=title, platform=table.platform)
    else:
        raise InputError(f"No board was given. Give --board with one of {', '.join(BOARDS)}, or [board] in the rig.")
    return board if table.loader is None else replace(board, loader=tuple(table.loader))


def _controller(rig: Rig, show: Show, has_uart: bool) -> ControllerSettings:
    settings = replace(rig.override(ports={"pixels": "stream"}).controller_settings(raw=False), bus=None)
    if has_uart:
        return replace(settings, pixels="uart", fallback="levels" if show.raw else True)
    core = replace(settings.core, live_trim=False, diagnostics=False)  # no host could ask for them
    return ControllerSettings(core=core) if show.raw else replace(settings, core=core)


def _show(rig: Rig, frames: Frames | None) -> Show:
    if frames is None:
        leds = rig.layout().leds
        return MovingPattern(leds.size, colours=leds.shape[-1])
    milliseconds = [max(1, round(seconds * 1000)) for seconds in frames.durations]
    if frames.pixels is not None:
        return Animation(frames.pixels.reshape(len(frames), -1).tolist(), milliseconds)

    # Raw levels go past the pixel pipeline, so its brightness and current budget are worked into the ROM.
    raw = rig.override(ports={"pixels": "stream"}, picture={"dither": False}).controller_settings(raw=True)
    levels = expected_levels(raw, frames.levels(raw.core.bits)).astype(int)
    order = rig.layout().leds.ravel()
    return Animation(np.where(order < 0, 0, levels[:, order]).tolist(), milliseconds, raw.core.bits, raw=True)
