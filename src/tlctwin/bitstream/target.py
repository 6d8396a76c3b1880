"""A board as its Amaranth platform describes it: the FPGA, the oscillator, the serial port and the connectors."""

import runpy
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from amaranth.build import DiffPairs, Platform, Subsignal

from tlctwin.hdl.board.fabric import Fabric
from tlctwin.models.errors import InputError, suggestion

from .boards import Board
from .families import FpgaFamily, Pad, family_of
from .toolchain import NEEDS_EXTRA


@dataclass(frozen=True)
class Target:
    board: Board
    family: FpgaFamily
    fabric: Fabric
    oscillator: Pad | None  # None: it is inside the FPGA
    serial: Mapping[str, Pad]  # RX and TX, if the board has them
    connectors: Mapping[str, str]  # the package pin behind each `connector:pin`

    @classmethod
    def of(cls, board: Board, file: Path | None = None) -> "Target":
        """With `file`, the board's platform is a class in that Python file."""
        platform = _platform(board.platform, file)
        family = family_of(platform)
        links = {name: pin for connector in platform.connectors.values() for name, pin in connector}
        connectors = {name: _followed(name, links) for name in links}

        def pad(resource: Any, attributes: Mapping[str, Any]) -> Pad:
            pins = resource.ios[0].p if isinstance(resource.ios[0], DiffPairs) else resource.ios[0]
            given = {name: value(platform) if callable(value) else value for name, value in attributes.items()}
            return Pad(_followed(pins.names[0], links), {name: value for name, value in given.items() if value})

        clock, uart = platform.resources.get((platform.default_clk, 0)), platform.resources.get(("uart", 0))
        if not (clock and clock.clock) and platform.default_clk != "SB_HFOSC":
            raise InputError(f"The platform {board.platform} needs a `default_clk` that is a pin with a `Clock`.")
        oscillator = pad(clock, clock.attrs) if clock else None
        lines = [
            line for line in (uart.ios if uart else ()) if isinstance(line, Subsignal) and line.name in ("rx", "tx")
        ]
        serial = {line.name.upper(): pad(line, {**uart.attrs, **line.attrs}) for line in lines}
        fabric = family.fabric(platform.default_clk_frequency, oscillator)
        return cls(board, family, fabric, oscillator, serial, connectors)


def _followed(pin: str, links: Mapping[str, str]) -> str:
    """A connector may be plugged into another."""
    return _followed(links[pin], links) if pin in links else pin


def _platform(name: str, file: Path | None) -> Any:
    module, _, class_name = name.replace(":", ".").rpartition(".")
    if module.startswith("amaranth_boards") and not find_spec("amaranth_boards"):
        raise InputError(f"amaranth-boards is not installed. {NEEDS_EXTRA}")
    if not (module or file):
        raise InputError(f"board.platform is '{name}'. Give its module too, as in amaranth_boards.icestick.{name}.")
    try:
        members = runpy.run_path(str(file)) if file else vars(import_module(module))
        classes = {
            key: value for key, value in members.items() if isinstance(value, type) and issubclass(value, Platform)
        }
        if class_name in classes:
            return classes[class_name]()
    except Exception as error:  # it is the user's code
        raise InputError(f"Cannot load the platform {name} from {file or module}: {error}") from None
    raise InputError(f"There is no platform '{class_name}' in {file or module}. {suggestion(class_name, classes)}")
