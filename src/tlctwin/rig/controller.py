"""The settings of our own controller, from a rig's tables."""

from dataclasses import replace
from typing import TYPE_CHECKING

from tlctwin.display.layout import Layout
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.circuit import Circuit

from .tables import CoreTable, PictureTable, PortsTable
from .values import plain

if TYPE_CHECKING:
    from tlctwin.hdl.options import ControllerSettings


def core_settings(circuit: Circuit, table: CoreTable) -> CoreSettings:
    given = {key: value for key, value in plain(table).items() if value is not None}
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


def controller_settings(
    core: CoreSettings, circuit: Circuit, layout: Layout | None, table: PictureTable, ports: PortsTable
) -> "ControllerSettings":
    """With a layout the controller takes pixels, else levels."""
    from tlctwin.hdl.options import ControllerSettings, Picture, Uart

    picture, from_pixels = plain(table), {}
    if layout is not None:
        leds = layout.leds
        order = tuple(None if led < 0 else led for led in leds.ravel().tolist())
        if order != tuple(range(core.leds)):  # else the map needs no ROM
            core = replace(core, led_order=order)
        from_pixels = {"gamma": picture["gamma"], "colours": leds.shape[-1], "white_balance": picture["white_balance"]}
    return ControllerSettings(
        core=core,
        picture=Picture(
            brightness=picture["brightness"],
            dither=picture["dither"],
            budget=_share(picture["current_budget"], circuit),
            **from_pixels,
        ),
        pixels=ports.pixels,
        bus=ports.bus,
        uart=Uart(baud=ports.baud),
    )


def _share(budget: float | None, circuit: Circuit) -> float | None:
    """The budget as a share of what the display draws at full level, or None if that is within it."""
    if budget is None:
        return None
    from tlctwin.models.board.current import channel_current

    most = circuit.chains * circuit.channels * float(channel_current(circuit, circuit.part.full_trim))
    return budget / most if budget < most else None
