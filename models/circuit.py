"""What is on the board, as far as the models need to know."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, suggestion
from .lists import Listed, is_by_chain, laid_out
from .parts import PARTS, Corner, Part, Timing
from .parts.units import format_time, us
from .trace import ROW

MAX_CHIPS = 4096
MAX_CHAINS = 64
MAX_ROWS = 64
MAX_LEDS = 1 << 20
MAX_DELAY = 100 * us
RGB = ("red", "green", "blue")
DATASHEET_AMBIENT = 25.0  # at which a forward voltage is given

Encoding = Literal["one-hot", "binary"]
FaultKind = Literal["open", "short", "hot", "broken-chain", "upset"]

_KIN = dict.fromkeys(("tlc5925", "mbi5024", "mbi5026"), "tlc5926")


def find_part(name: str) -> Part:
    """The part by its name, in any case, with or without -Q1."""
    key = name.strip().lower().removesuffix("-q1")
    if key not in PARTS:
        kin = f" The nearest is {_KIN[key]}, whose limits and features differ." if key in _KIN else ""
        raise InputError(f"There is no chip '{name}'. Choose from {', '.join(PARTS)}.{kin}")
    return PARTS[key]


def _check_choice(what: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"There is no {what} '{value}'. {suggestion(str(value), choices)}")


@dataclass(frozen=True)
class Fault:
    """Something wrong on the board, from `start` until `end` picoseconds.

    `open` and `short` are the LEDs on output `channel` of a chip: all, or those of one scanned `row`, or one `led` of
    a string. `hot` is the whole chip, or with a channel one output in the TLC5926's family. `broken-chain` cuts the
    wire from the chip's SOUT, which then reads low. `upset` clears the chip's picture and inverts every bit of its
    trim at `start`, and the controller has until `end` to write them again.
    """

    kind: FaultKind
    chip: int = 0
    channel: int | None = None
    chain: int = 0
    start: int = 0
    end: int | None = None
    row: int | None = None
    led: int | None = None


@dataclass(frozen=True)
class Scan:
    """Row scanning. Capacitances are farads, of one row line and one column line."""

    rows: int = 1
    encoding: Encoding = "one-hot"
    active_low: bool = False
    row_capacitance: float = 0.0  # 0: the row driver discharges its line
    column_capacitance: float = 100e-12

    def __post_init__(self) -> None:
        _check_choice("row encoding", self.encoding, get_args(Encoding))

    @property
    def pins(self) -> int:
        if self.rows == 1:
            return 0
        return self.rows if self.encoding == "one-hot" else (self.rows - 1).bit_length()


class Outputs(NamedTuple):
    """What sets each output's current and what hangs on it, [chain][channel]."""

    r_ref: NDArray[np.float64]
    supply: NDArray[np.float64]
    least_supply: NDArray[np.float64]
    most_supply: NDArray[np.float64]
    forward_voltage: NDArray[np.float64]  # of one LED, at 25 °C
    forward_spread: NDArray[np.float64]
    tempco: NDArray[np.float64]
    in_series: NDArray[np.float64]
    resistor: NDArray[np.float64]

    def forward_at(self, ambient: float) -> NDArray[np.float64]:
        return self.forward_voltage + self.tempco * (ambient - DATASHEET_AMBIENT)


class Pixel(NamedTuple):
    x: int
    y: int
    colour: str | None  # None on a mono display

    def __str__(self) -> str:
        return f"x {self.x}, y {self.y}" + (f", {self.colour}" if self.colour else "")


@dataclass(frozen=True, kw_only=True)
class Circuit:
    """Chains of one part, with their supplies and LEDs, in volts, ohms and °C.

    LEDs are numbered `(row * chains + chain) * channels + outputs * chip + n`.
    """

    part: Part
    chips: int = 1
    chains: int = 1
    r_ref: Listed | None = None  # of each chip. None: near 20 mA
    tolerance: float = 0.01  # of the resistors
    vcc: float = 3.3
    v_io: float | None = None  # the controller's logic supply
    v_led: Listed = 5.0
    v_led_range: tuple[Listed, Listed] | None = None
    v_up: float | None = None  # the TLC5924's pre-charge supply. None: tied to the highest `v_led`; 0: left open
    ambient: float = 25.0
    ambient_range: tuple[float, float] | None = None
    package: str | None = None
    forward_voltage: Listed = (3.0,)  # of one LED
    forward_spread: Listed = 0.0  # how far that may be off, either way
    tempco: Listed = 0.0  # of the forward voltage, in volts a degree
    in_series: Listed = 1
    series_resistor: Listed = 0.0
    efficiency: tuple[float, ...] = (1.0,)  # light for a given current; repeats along the LEDs
    corner: Corner = "typical"
    spread_seed: int | None = None  # None: every channel sinks the ideal current
    scan: Scan = Scan()
    faults: tuple[Fault, ...] = ()
    eeprom: tuple[int, ...] | None = None  # a TLC5940's dot correction: one value, or one a channel. None: all 63
    delay: Mapping[str, int] = field(default_factory=dict, hash=False)  # of each pin, between controller and chips
    skew: int = 0  # how far any two pins may differ beyond that
    pixels: NDArray[np.int32] | None = field(default=None, compare=False, repr=False)  # LEDs, [y][x][colour]; -1: none

    def __post_init__(self) -> None:
        if not isinstance(self.part, Part):
            raise InputError(f"The part is {self.part!r}; give find_part({self.part!r}).")
        _check_choice("corner", self.corner, get_args(Corner))
        if self.spread_seed is not None and self.spread_seed < 0:
            raise InputError(f"The spread seed is {self.spread_seed}; give 0 or more.")
        for name, count, most in (
            ("chips", self.chips, MAX_CHIPS),
            ("chains", self.chains, MAX_CHAINS),
            ("rows", self.scan.rows, MAX_ROWS),
            ("LEDs", self.leds, MAX_LEDS),
        ):
            if not 1 <= count <= most:
                raise InputError(f"The number of {name} is {count}; give 1 to {most}.")
        if not len(self.efficiency):
            raise InputError("The LEDs' efficiency needs at least one value.")
        if self.pixels is not None and (last := self.pixels.max(initial=0)) >= self.leds:
            raise InputError(f"The pixel map names LED {last}; give 0 to {self.leds - 1}, or more chips.")
        self._check_outputs()
        self._check_wiring()
        packages = self.part.analog.thermal_resistance
        if self.package is not None and self.package not in packages:
            raise InputError(
                f"The {self.part.name.upper()} has no package '{self.package}'. {suggestion(self.package, packages)}"
            )
        for fault in self.faults:
            self.validate(fault)
        if self.eeprom is not None:
            self._check_eeprom(self.eeprom)

    def _check_outputs(self) -> None:
        outputs, (coldest, hottest) = self.outputs, self.ambients
        if not (outputs.r_ref > 0).all():
            raise InputError(f"The reference resistor is {outputs.r_ref.min():g} ohms; give more than 0.")
        if not ((outputs.in_series >= 1) & (outputs.in_series % 1 == 0)).all():
            raise InputError("in_series counts the LEDs of a string; give whole numbers from 1 up.")
        if min(outputs.resistor.min(), outputs.forward_spread.min()) < 0:
            raise InputError("A series resistor or a spread of forward voltage is negative; give 0 or more.")
        if np.abs(outputs.tempco).max() > 0.1:
            raise InputError('tempco is beyond 0.1 V a degree. Give its unit, as in "-2mV/C".')
        if not 0 <= self.tolerance <= 0.5:
            raise InputError(f'The tolerance is {self.tolerance:.0%}; give 0 to 50%, as in "1%".')
        if not coldest <= self.ambient <= hottest:
            what = f"ambient is {self.ambient:g} °C, outside its range of {coldest:g} to {hottest:g} °C"
            raise InputError(f"{what}. Give ambient_range as [least, most], around it.")
        if (outside := (outputs.supply < outputs.least_supply) | (outputs.supply > outputs.most_supply)).any():
            volts, least, most = (it[outside][0] for it in (outputs.supply, outputs.least_supply, outputs.most_supply))
            what = f"v_led is {volts:g} V, outside its range of {least:g} to {most:g} V"
            raise InputError(f"{what}. Give v_led_range as [least, most], around it.")

    def _check_wiring(self) -> None:
        pins = (*self.part.pins.inputs, *self.part.pins.outputs, *[ROW] * (self.scan.rows > 1))
        for pin in self.delay:
            if pin not in pins:
                raise InputError(f"There is no pin '{pin}' to delay. {suggestion(pin.upper(), pins)}")
        for name, time in {"The skew": self.skew, **{f"The delay of {p}": it for p, it in self.delay.items()}}.items():
            if not isinstance(time, int | np.integer) or not 0 <= time <= MAX_DELAY:
                raise InputError(f"{name} is {time} ps; give a whole number, from 0 to {format_time(MAX_DELAY)}.")

    def _check_eeprom(self, values: tuple[int, ...]) -> None:
        channels, top = self.chains * self.channels, self.part.full_trim
        if not self.part.pins.trim_select:
            raise InputError(f"The {self.part.name.upper()} has no EEPROM. Leave `eeprom` out.")
        if len(values) not in (1, channels):
            raise InputError(f"The EEPROM has {len(values)} values; give one, or {channels}, one a channel.")
        if not all(0 <= value <= top for value in values):
            raise InputError(f"The EEPROM has a value outside 0 to {top}, the range of dot correction.")

    def validate(self, fault: Fault) -> None:
        """Refuse a fault that has no place on this board."""
        _check_choice("fault", fault.kind, get_args(FaultKind))
        if fault.channel is None and fault.kind in ("open", "short"):
            last = self.part.outputs - 1
            raise InputError(f"The '{fault.kind}' fault on chip {fault.chip} needs a channel, 0 to {last}.")
        for name, index, count in (
            ("chain", fault.chain, self.chains),
            ("chip", fault.chip, self.chips),
            ("channel", fault.channel or 0, self.part.outputs),
            ("row", fault.row or 0, self.scan.rows),
        ):
            if not 0 <= index < count:
                raise InputError(f"The '{fault.kind}' fault is on {name} {index}; give 0 to {count - 1}.")
        if fault.kind == "upset" and (fault.end is None or fault.channel is not None):
            raise InputError(
                f"The 'upset' of chip {fault.chip} needs an end, by which it must be written again, and no channel."
            )
        if fault.kind not in ("open", "short") and (fault.row, fault.led) != (None, None):
            raise InputError(f"The '{fault.kind}' fault is in a chip, not an LED. Leave `row` and `led` out.")
        count = int(self.outputs.in_series[fault.chain, fault.chip * self.part.outputs + (fault.channel or 0)])
        if not 0 <= (fault.led or 0) < count:
            raise InputError(f"The '{fault.kind}' fault is on LED {fault.led} of a string; give 0 to {count - 1}.")
        if fault.start < 0 or (fault.end is not None and fault.end <= fault.start):
            raise InputError(
                f"The '{fault.kind}' fault on chip {fault.chip} must start at 0 or later, and end after that."
            )

    @cached_property
    def outputs(self) -> Outputs:
        def each(key: str, values: Listed) -> NDArray[np.float64]:
            return laid_out(key, values, self.chains, self.channels, "output")

        r_ref = self.part.usual_r_ref if self.r_ref is None else self.r_ref
        least, most = self.v_led_range or (self.v_led, self.v_led)
        forward = self.forward_voltage
        if isinstance(forward, Sequence) and not is_by_chain(forward):  # a longer list is a finding, and no refusal
            forward = forward[: self.chains * self.channels]
        return Outputs(
            laid_out("r_ref", r_ref, self.chains, self.chips, "chip").repeat(self.part.outputs, axis=1),
            each("v_led", self.v_led),
            each("v_led_range", least),
            each("v_led_range", most),
            each("forward_voltage", forward),
            each("forward_spread", self.forward_spread),
            each("tempco", self.tempco),
            each("in_series", self.in_series),
            each("resistor", self.series_resistor),
        )

    @cached_property
    def colours(self) -> NDArray[np.int8]:
        """Of each LED, [row][chain][channel]: its place in a pixel, or -1 if it is not on the map."""
        colours = np.full(self.leds, 0 if self.pixels is None else -1, np.int8)
        if self.pixels is not None:
            colours[self.pixels[self.pixels >= 0]] = np.nonzero(self.pixels >= 0)[-1]
        return colours.reshape(self.scan.rows, self.chains, self.channels)

    @property
    def is_rgb(self) -> bool:
        return self.pixels is not None and self.pixels.shape[-1] == len(RGB)

    @property
    def fitted(self) -> NDArray[np.bool_]:
        """The outputs that have an LED, [chain][channel]."""
        return np.asarray((self.colours >= 0).any(axis=0))

    @property
    def resistor(self) -> float:
        """The first chip's reference resistor."""
        return float(self.outputs.r_ref[0, 0])

    @property
    def ambients(self) -> tuple[float, float]:
        return self.ambient_range or (self.ambient, self.ambient)

    @property
    def precharge(self) -> float:
        """The voltage on VUP; 0 when that pin is open."""
        return float(self.outputs.supply.max()) if self.v_up is None else self.v_up

    @property
    def package_name(self) -> str:
        return self.package or next(iter(self.part.analog.thermal_resistance))

    @property
    def timing(self) -> Timing:
        return self.part.timing(self.vcc)

    @property
    def channels(self) -> int:
        """Of one chain."""
        return self.part.outputs * self.chips

    def output_name(self, chain: int, channel: int) -> str:
        """Such as `chain 1, chip 2, OUT5`."""
        chip, output = divmod(channel, self.part.outputs)
        return f"{self.chip_name(chain, chip)}, OUT{output}"

    def led_name(self, chain: int, channel: int, row: int | None = None) -> str:
        """Such as `row 1, chip 2, OUT5 (x 3, y 9, green)`. With no row, a scanned column has no one pixel."""
        is_scanned = self.scan.rows > 1 and row is not None
        pixel = self.pixel(chain, channel, row)
        return f"row {row}, " * is_scanned + self.output_name(chain, channel) + (f" ({pixel})" if pixel else "")

    def pixel(self, chain: int, channel: int, row: int | None = None) -> Pixel | None:
        if self.pixels is None or (row is None and self.scan.rows > 1):
            return None
        y, x, colour = self._places[((row or 0) * self.chains + chain) * self.channels + channel].tolist()
        return Pixel(x, y, RGB[colour] if self.is_rgb else None) if x >= 0 else None

    def pixel_of(self, fault: Fault) -> Pixel | None:
        if fault.channel is None:
            return None
        return self.pixel(fault.chain, fault.chip * self.part.outputs + fault.channel, fault.row)

    @cached_property
    def _places(self) -> NDArray[np.int32]:
        assert self.pixels is not None
        places = np.full((self.leds, 3), -1, np.int32)
        places[self.pixels[self.pixels >= 0]] = np.argwhere(self.pixels >= 0)
        return places

    def chip_name(self, chain: int, chip: int) -> str:
        return f"chain {chain}, chip {chip}" if self.chains > 1 else f"chip {chip}"

    @property
    def leds(self) -> int:
        return self.scan.rows * self.chains * self.channels
