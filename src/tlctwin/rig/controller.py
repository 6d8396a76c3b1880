"""The settings of our own controller, from a rig."""

from dataclasses import replace
from typing import TYPE_CHECKING

from tlctwin.display.layout import Wiring
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.circuit import Circuit

from .tables import PictureTable
from .values import plain

if TYPE_CHECKING:
    from tlctwin.hdl.options import ControllerSettings

    from .rig import Rig


def core_settings(rig: "Rig") -> CoreSettings:
    circuit = rig.circuit()
    given = {key: value for key, value in plain(rig.core).items() if value is not None}
    if len(given.get("trim", ())) == 1:
        given["trim"] = given["trim"][0]
    return CoreSettings(
        part=circuit.part,
        chips=circuit.chips,
        chains=circuit.chains,
        vcc=circuit.vcc,
        corner=circuit.corner,
        rows=circuit.scan.rows,
        row_encoding=circuit.scan.encoding,
        row_active_low=circuit.scan.active_low,
        clock_hz=given.pop("clock"),
        **given,
    )


def controller_settings(rig: "Rig", raw: bool | None) -> "ControllerSettings":
    from tlctwin.hdl.options import ControllerSettings, Picture, Uart

    picture = plain(rig.picture)
    core, from_pixels = core_settings(rig), {}
    if not (_takes_levels(rig) if raw is None else raw):
        leds = rig.layout().leds
        order = tuple(None if led < 0 else led for led in leds.ravel().tolist())
        if order != tuple(range(core.leds)):  # else the map needs no ROM
            core = replace(core, led_order=order)
        from_pixels = {"gamma": picture["gamma"], "colours": leds.shape[-1], "white_balance": picture["white_balance"]}
    return ControllerSettings(
        core=core,
        picture=Picture(
            brightness=picture["brightness"],
            dither=picture["dither"],
            budget=_share(picture["current_budget"], rig.circuit()),
            **from_pixels,
        ),
        pixels=rig.ports.pixels,
        bus=rig.ports.bus,
        uart=Uart(baud=rig.ports.baud),
    )


def _takes_levels(rig: "Rig") -> bool:
    """Unless the rig says, a controller takes pixels only when something is said about them."""
    if rig.picture.input:
        return rig.picture.input == "levels"
    shaded = rig.picture != PictureTable() or "picture.gamma" in rig.given
    mapped = rig.display != Wiring(colour=rig.display.colour)  # the colour only tints pictures
    return not (shaded or mapped or rig.ports.pixels == "uart")


def _share(budget: float | None, circuit: Circuit) -> float | None:
    """The budget as a share of what the display draws at full level, or None if that is within it."""
    if budget is None:
        return None
    from tlctwin.models.board.current import channel_current

    most = circuit.chains * circuit.channels * float(channel_current(circuit, circuit.part.full_trim))
    return budget / most if budget < most else None
