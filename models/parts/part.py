"""What a datasheet says of a part. Times are picoseconds; the rest is in volts, amperes, ohms and °C."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from .units import ns

Corner = Literal["typical", "worst"]
Family = Literal["tlc5923", "tlc5926", "tlc5941"]  # parts that share a protocol
Curve = tuple[tuple[float, float], ...]  # points, with straight lines between

# What a rule or a coverage point may cite a datasheet section for.
Topic = Literal[
    "timing", "recommended", "headroom", "power-on", "serial", "latch", "modes", "mode-switch", "extra-clock",
    "picture", "trim", "enable", "pwm", "stagger", "status", "status-timing", "open", "short", "heat", "eeprom",
]  # fmt: skip

PERIOD_30_MHZ = 33_333


def in_ns(**limits: float) -> dict[str, int]:
    return {rule: round(limit * ns) for rule, limit in limits.items()}


@dataclass(frozen=True)
class Delay:
    typical: int
    worst: int

    def at(self, corner: Corner) -> int:
        return self.typical if corner == "typical" else self.worst


@dataclass(frozen=True)
class Pins:
    """What the datasheet calls the pin in each role. `blank` high is dark on every part."""

    data: str
    clock: str
    latch: str
    blank: str
    data_out: str
    mode: str | None = None
    pwm_clock: str | None = None
    error: str | None = None
    trim_select: str | None = None  # high: dot correction comes from the register; low: from an EEPROM
    pulls: Mapping[str, int] = field(default_factory=dict, hash=False)  # the level of each resistor inside the chip

    @property
    def inputs(self) -> tuple[str, ...]:
        pins = self.data, self.clock, self.latch, self.mode, self.blank, self.pwm_clock, self.trim_select
        return tuple(pin for pin in pins if pin)

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(pin for pin in (self.data_out, self.error) if pin)

    def renamed(self, text: str) -> str:
        """Rules that serve several parts say MODE, which this part may call otherwise."""
        return text.replace("MODE", self.mode or "MODE")


@dataclass(frozen=True)
class Timing:
    """One supply column of a datasheet."""

    limits: Mapping[str, int] = field(hash=False)  # the least interval, by rule; for a frequency, its period
    data_out: Delay  # clock to SOUT
    turn_on: Delay  # to OUT0 sinking
    turn_off: Delay
    stagger: Delay  # OUTn to OUTn+1
    detection: int  # from an output sinking to its fault flag being valid
    status_valid: int  # from enabling the outputs to all the fault flags being valid
    cascade_period: int  # the worst SOUT delay plus the next chip's setup
    advised: Mapping[str, int] = field(default_factory=dict, hash=False)  # a stricter figure from another table
    high_current: float = float("inf")  # above it, `high_current_limits` replace their `limits`
    high_current_limits: Mapping[str, int] = field(default_factory=dict, hash=False)

    def strictest(self, rule: str) -> int:
        """The interval that draws no error and no warning, at any current."""
        return max(table.get(rule, 0) for table in (self.limits, self.advised, self.high_current_limits))

    def pulse_loss(self, corner: Corner = "typical") -> int:
        """How much shorter a pulse of light is than the pulse that asked for it."""
        return self.turn_on.at(corner) - self.turn_off.at(corner)


@dataclass(frozen=True)
class Analog:
    reference: float  # the full current times the reference resistor
    current_range: tuple[float, float]
    current_absolute: float
    knee: Curve  # (current, the least voltage on OUTn that holds it), read off the typical curves
    headroom: Curve  # (current, the voltage on OUTn at which it is specified)
    supply_current: Curve  # (reference resistor, the most drawn from VCC)
    thermal_resistance: Mapping[str, float] = field(hash=False)  # junction to air, by package; the first is the default
    junction_max: float  # at which the power is rated
    ambient_range: tuple[float, float]
    channel_spread: float
    chip_spread: float
    low_vcc_current: tuple[float, float] | None = None  # (a VCC, the most current below it)
    vcc_range: tuple[float, float] = (3.0, 5.5)
    vcc_absolute: float = 6.0
    input_levels: tuple[float, float] = (0.2, 0.8)  # VIL and VIH, as shares of VCC
    input_overshoot: float = 0.3  # the absolute maximum of an input, above VCC
    led_supply_max: float = 17.0
    led_supply_absolute: float = 18.0
    thermal_shutdown: bool = False  # else the chip only reports heat
    open_threshold: float | None = 0.3  # a lit output below this reads as open. None: below half its current
    short_threshold: tuple[float, float] | None = None  # a lit output reads as shorted: maybe, and surely
    precharge_resistance: float | None = None
    precharge_range: tuple[float, float] | None = None
    precharge_absolute: float | None = None

    def current_range_at(self, vcc: float) -> tuple[float, float]:
        if self.low_vcc_current and vcc < self.low_vcc_current[0]:
            return self.current_range[0], self.low_vcc_current[1]
        return self.current_range


@dataclass(frozen=True)
class Part:
    name: str
    family: Family
    pins: Pins
    outputs: int
    level_bits: int  # a channel's bits in a picture frame
    trim_bits: int  # of a channel's dot correction, or of a chip's gain code
    trim_per_chip: bool
    timing_3v: Timing
    timing_5v5: Timing  # holds at 5.5 V only
    analog: Analog
    usual_r_ref: float  # near 20 mA
    sections: Mapping[Topic, str] = field(hash=False)  # of the datasheet

    def timing(self, vcc: float) -> Timing:
        return self.timing_5v5 if vcc >= 5.5 else self.timing_3v

    @property
    def full_trim(self) -> int:
        """The dot correction or gain code that gives the most current."""
        return (1 << self.trim_bits) - 1
