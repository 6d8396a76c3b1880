"""The boards that are known by name. amaranth-boards says what is on them; this says which pins to use."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tlctwin.models.errors import InputError, suggestion


@dataclass(frozen=True, kw_only=True)
class Board:
    """A pin is `connector:pin`, as amaranth-boards names them, or a pin of the FPGA's package."""

    name: str
    title: str
    platform: str  # module and class
    loader: tuple[str, ...] = ()  # openFPGALoader's arguments
    pins: Mapping[str, str] = field(default_factory=dict)  # by role in `Pins`: every chip is wired alike
    spare: tuple[str, ...] = ()  # for further chains, row lines and the way back; one that a role took is passed over
    connectors: Mapping[str, str] = field(default_factory=dict)  # as printed on the board
    buffer_volts: float | None = None  # of output-only buffers between the FPGA and the connectors
    note: str = ""


def _pins(connector: str, names: str) -> tuple[str, ...]:
    return tuple(f"{connector}:{name}" for name in names.split())


def _roles(pins: tuple[str, ...]) -> dict[str, str]:
    return dict(zip(("data", "clock", "latch", "blank", "mode", "pwm_clock", "trim_select"), pins, strict=True))


_BOARDS = (
    Board(
        name="icebreaker",
        title="iCEBreaker",
        platform="amaranth_boards.icebreaker.ICEBreakerPlatform",
        loader=("-b", "ice40_generic"),
        pins=_roles(_pins("pmod_0", "1 2 3 4 7 8 9")),
        spare=_pins("pmod_1", "1 2 3 4 7 8 9 10") + _pins("pmod_0", "9 10"),
        connectors={"pmod_0": "PMOD1A", "pmod_1": "PMOD1B", "pmod_2": "PMOD2"},
    ),
    Board(
        name="icestick",
        title="iCEstick",
        platform="amaranth_boards.icestick.ICEStickPlatform",
        loader=("-b", "ice40_generic"),
        pins=_roles(_pins("pmod_0", "1 2 3 4 7 8 9")),
        spare=_pins("j_1", "3 4 5 6 7 8 9 10") + _pins("j_3", "3 4 5 6 7 8 9 10") + _pins("pmod_0", "9 10"),
        connectors={"pmod_0": "J2 (Pmod)", "j_1": "J1", "j_3": "J3"},
    ),
    Board(
        name="ulx3s",
        title="ULX3S",
        platform="amaranth_boards.ulx3s.ULX3S_85F_Platform",
        loader=("-b", "ulx3s", "-f"),
        pins=_roles(_pins("gpio_0", "4+ 4- 5+ 5- 6+ 6- 7+")),
        # 11 to 17 are left out: the ESP32 and the ADC share them.
        spare=tuple(f"gpio_0:{pair}{side}" for pair in (*range(7, 11), *range(18, 28)) for side in "+-"),
        connectors={"gpio_0": "GPIO"},
        note="A bitstream suits one size of FPGA. For another, give its class as board.platform.",
    ),
    Board(
        name="colorlight-5a-75b",
        title="Colorlight 5A-75B V7.0",
        platform="amaranth_boards.colorlight_5a75b_r7_0.Colorlight_5A75B_R70Platform",
        loader=("-c", "ft232", "-f"),
        pins=_roles(_pins("j_1", "1 13 14 15 2 3 5")),  # the clock, the latch and blanking are on HUB75's own
        spare=_pins("j_1", "5 6 7 8 9 10 11 12")
        + tuple(p for n in range(2, 9) for p in _pins(f"j_{n}", "1 2 3 5 6 7")),
        connectors={f"j_{n}": f"J{n}" for n in (*range(1, 9), 19)},
        buffer_volts=5.0,
        note="The board has no USB: it needs a JTAG adapter to flash, and a 3.3 V serial adapter on J19.",
    ),
    Board(
        name="tang-nano-9k",
        title="Tang Nano 9K",
        platform="amaranth_boards.tang_nano_9k.TangNano9kPlatform",
        loader=("-b", "tangnano9k", "-f"),
        pins=_roles(("25", "26", "27", "28", "29", "30", "31")),
        # From 33 on they also go to the LCD socket. The headers' pins 79 to 86 are 1.8 V.
        spare=("31", "32", "48", "49", "33", "34", "40", "35", "41", "42", "51"),
    ),
)

BOARDS = {board.name: board for board in _BOARDS}


def find_board(name: str) -> Board:
    key = name.strip().lower().replace("_", "-")
    if key not in BOARDS:
        raise InputError(
            f"There is no board '{name}'. {suggestion(key, BOARDS)} Another needs board.platform in the rig."
        )
    return BOARDS[key]
