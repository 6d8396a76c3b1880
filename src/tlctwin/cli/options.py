"""The flags that commands share. Most override a key of the rig, which the command then gets as `rig`."""

from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click

from tlctwin.models.errors import InputError
from tlctwin.models.parts import PARTS
from tlctwin.support.units import parse_frequency, parse_quantity, parse_time

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

_OVERRIDES = "tlctwin.overrides"


class QuantityParam(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """A number with a unit. It is checked here, so that an error names the flag, and stays text for the rig."""

    def __init__(self, name: str, parse: Callable[[str], float]) -> None:
        self.name = name
        self.parse = parse

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            self.parse(value)
        except InputError as error:
            self.fail(str(error), param, ctx)
        return value


INPUT = click.Path(exists=True, path_type=Path)
OUTPUT = click.Path(dir_okay=False, readable=False, path_type=Path)
TIME = QuantityParam("time", parse_time)
FREQUENCY = QuantityParam("frequency", parse_frequency)
RESISTANCE = QuantityParam("ohms", partial(parse_quantity, unit="Ω"))


def stacked(*decorators: Decorator) -> Decorator:
    """Several options as one decorator, listed in this order."""

    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def rig_flag(flag: str, key: str, *, pairs: bool = False, lists: bool = False, **option: Any) -> Decorator:
    """An option that overrides the rig's `table.key`. With `pairs`, each NAME=VALUE goes into the table `key`.

    With `lists` too, a name has all the values that it is given.
    """
    value_type = click.types.convert_type(option.pop("type", str) if pairs else str)

    def note(ctx: click.Context, param: click.Parameter, value: Any) -> None:
        if value is None or value == ():
            return
        if pairs:
            given = [(name, value_type(text, param, ctx)) for name, text in (_split(pair, param) for pair in value)]
            value = {name: [it for key, it in given if key == name] for name, _ in given} if lists else dict(given)
        *tables, name = key.split(".")
        place = ctx.meta.setdefault(_OVERRIDES, {})
        for table in tables:
            place = place.setdefault(table, {})
        place[name] = value

    option = {"multiple": pairs, "default": None} | option
    return click.option(flag, callback=note, expose_value=False, **option)


def _split(pair: str, param: click.Parameter) -> tuple[str, str]:
    name, equals, value = pair.partition("=")
    if not (name.strip() and equals and value.strip()):
        raise click.BadParameter(f"'{pair}' is not of the form {param.metavar or 'NAME=VALUE'}.")
    return name.strip(), value.strip()


def _load_rig(command: Command) -> Command:
    @wraps(command)
    def with_rig(*, rig: Path | None, **arguments: Any) -> Any:
        from tlctwin.rig import Rig

        if not rig and [source.suffix for source in arguments.get("sources", ())] == [".toml"]:
            (rig,), arguments["sources"] = arguments["sources"], ()
        return command(rig=Rig.load(rig, **click.get_current_context().meta.get(_OVERRIDES, {})), **arguments)

    return with_rig


rig_options = stacked(
    click.option("--rig", type=INPUT, metavar="FILE", help="The TOML file that describes the display."),
    rig_flag("--chip", "chain.chip", metavar="NAME", help=f"One of {', '.join(PARTS)}."),
    rig_flag("--chips", "chain.chips", type=int, metavar="N", help="Chips in a chain."),
    rig_flag("--chains", "chain.chains", type=int, metavar="N", help="Parallel chains."),
    rig_flag("--rows", "scan.rows", type=int, metavar="N", help="Scanned rows."),
    rig_flag(
        "--row-encoding",
        "scan.encoding",
        type=click.Choice(["one-hot", "binary"], case_sensitive=False),
        help="How the row pins select a row; one-hot by default.",
    ),
    rig_flag("--r-ref", "chain.r_ref", type=RESISTANCE, help="The reference resistor, such as 2k."),
    _load_rig,
)

core_options = stacked(
    rig_flag("--clock", "core.clock", type=FREQUENCY, help="The core's clock; 50MHz by default."),
    rig_flag("--depth", "core.depth", type=int, metavar="BITS", help="Bits of brightness; 1 is plain on/off."),
)

sim_options = stacked(
    rig_flag(
        "--sim",
        "simulation.simulator",
        type=click.Choice(["icarus", "verilator", "ghdl"], case_sensitive=False),
        help="The simulator.",
    ),
    click.option("--vcd", type=OUTPUT, help="Write the chips' pins as a VCD."),
)

frames_options = stacked(
    click.option("--frames", type=INPUT, help="Compare the light with these images, or the raw levels of a .npy file."),
    rig_flag(
        "--depth", "core.depth", type=int, metavar="BITS", help="Bits of brightness in --frames; the chip's by default."
    ),
)


def _note_feed(ctx: click.Context, param: click.Parameter, value: str | None) -> None:
    if value is not None:
        keys = {"prefix": None, "function": value} if value.endswith(".py") else {"prefix": value, "function": None}
        ctx.meta.setdefault(_OVERRIDES, {}).setdefault("feed", {}).update(keys)


feed_options = stacked(
    click.option(
        "--feed",
        metavar="PREFIX",
        callback=_note_feed,
        expose_value=False,
        help="Send frames into the ports whose names start so, or through `async def send(dut, frame)` in a .py file.",
    ),
    rig_flag("--feed-clock", "feed.clock", metavar="SIGNAL", help="The clock of those ports, if it is not found."),
    rig_flag("--baud", "feed.baud", type=int, metavar="N", help="The rate of a UART that is fed."),
    rig_flag("--lossy", "feed.lossy", is_flag=True, help="The design may drop frames, or mix two as they change."),
)

pin_option = rig_flag(
    "--pin",
    "pins",
    pairs=True,
    metavar="PIN=SIGNAL",
    help="The signal on a chip pin: a name, bus[3], a,b,c for parallel chains, not:name, low or high.",
)
