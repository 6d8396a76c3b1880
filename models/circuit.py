"""What is on the board, as far as the models need to know."""

from dataclasses import dataclass
from typing import Literal, get_args

from .errors import InputError, suggestion
from .parts import PARTS, Corner, Part, Timing

MAX_CHIPS = 4096
MAX_CHAINS = 64
MAX_ROWS = 64
MAX_LEDS = 1 << 20

Encoding = Literal["one-hot", "binary"]
FaultKind = Literal["open", "short", "hot", "broken-chain"]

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

    `open` and `short` are the LEDs on output `channel` of a chip. `hot` is the whole chip, or with a channel one
    output in the TLC5926's family. `broken-chain` cuts the wire from the chip's SOUT, which then reads low.
    """

    kind: FaultKind
    chip: int = 0
    channel: int | None = None
    chain: int = 0
    start: int = 0
    end: int | None = None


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


@dataclass(frozen=True, kw_only=True)
class Circuit:
    """Chains of one part, with their supplies and LEDs, in volts, ohms and °C.

    LEDs are numbered `(row * chains + chain) * channels + outputs * chip + n`.
    """

    part: Part
    chips: int = 1
    chains: int = 1
    r_ref: float | None = None  # None: near 20 mA
    vcc: float = 3.3
    v_led: float = 5.0
    v_up: float | None = None  # the TLC5924's pre-charge supply. None: tied to `v_led`; 0: left open
    ambient: float = 25.0
    package: str | None = None
    forward_voltage: tuple[float, ...] = (3.0,)  # repeats along a chain, so three values serve RGB
    efficiency: tuple[float, ...] = (1.0,)  # light for a given current; repeats along the LEDs
    corner: Corner = "typical"
    spread_seed: int | None = None  # None: every channel sinks the ideal current
    scan: Scan = Scan()
    faults: tuple[Fault, ...] = ()
    eeprom: tuple[int, ...] | None = None  # a TLC5940's dot correction: one value, or one a channel. None: all 63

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
        if not self.resistor > 0:
            raise InputError(f"The reference resistor is {self.resistor} ohms; give more than 0.")
        if not self.forward_voltage or not self.efficiency:
            raise InputError("The LEDs' forward voltage and efficiency each need at least one value.")
        packages = self.part.analog.thermal_resistance
        if self.package is not None and self.package not in packages:
            raise InputError(
                f"The {self.part.name.upper()} has no package '{self.package}'. {suggestion(self.package, packages)}"
            )
        for fault in self.faults:
            self.validate(fault)
        if self.eeprom is not None:
            self._check_eeprom(self.eeprom)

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
        ):
            if not 0 <= index < count:
                raise InputError(f"The '{fault.kind}' fault is on {name} {index}; give 0 to {count - 1}.")
        if fault.start < 0 or (fault.end is not None and fault.end <= fault.start):
            raise InputError(
                f"The '{fault.kind}' fault on chip {fault.chip} must start at 0 or later, and end after that."
            )

    @property
    def resistor(self) -> float:
        return self.part.usual_r_ref if self.r_ref is None else self.r_ref

    @property
    def precharge(self) -> float:
        """The voltage on VUP; 0 when that pin is open."""
        return self.v_led if self.v_up is None else self.v_up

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

    def chip_name(self, chain: int, chip: int) -> str:
        return f"chain {chain}, chip {chip}" if self.chains > 1 else f"chip {chip}"

    @property
    def leds(self) -> int:
        return self.scan.rows * self.chains * self.channels
