"""The datasheets' numbers, one table a part. Times are picoseconds; the rest is in volts, amperes, ohms and °C.

Sources: TI's datasheets for the TLC5923, TLC5924, TLC5926-Q1/TLC5927-Q1 and TLC5941-Q1.
This is the only module that the core shares with the models, so it holds numbers and no behaviour.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from .units import mA, ns, us

OUTPUTS = 16  # of one chip

Corner = Literal["typical", "worst"]
Family = Literal["tlc5923", "tlc5926", "tlc5941"]
Curve = tuple[tuple[float, float], ...]  # points, with straight lines between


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
    pulls: Mapping[str, int] = field(default_factory=dict, hash=False)  # the level of each resistor inside the chip

    @property
    def inputs(self) -> tuple[str, ...]:
        return tuple(pin for pin in (self.data, self.clock, self.latch, self.mode, self.blank, self.pwm_clock) if pin)

    @property
    def outputs(self) -> tuple[str, ...]:
        return tuple(pin for pin in (self.data_out, self.error) if pin)


@dataclass(frozen=True)
class Timing:
    """One supply column of a datasheet."""

    limits: Mapping[str, int] = field(hash=False)  # the least interval, by rule; for a frequency, its period
    data_out: Delay  # clock to SOUT
    turn_on: Delay  # to OUT0 sinking
    turn_off: Delay
    stagger: Delay  # OUTn to OUTn+1
    detection: int  # from an output sinking to its fault flag being valid
    status_valid: int  # from enabling the outputs to all 16 fault flags being valid
    cascade_period: int  # the worst SOUT delay plus the next chip's setup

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
    vcc_range: tuple[float, float] = (3.0, 5.5)
    vcc_absolute: float = 6.0
    led_supply_max: float = 17.0
    led_supply_absolute: float = 18.0
    thermal_shutdown: bool = False  # else the chip only reports heat
    open_threshold: float | None = 0.3  # a lit output below this reads as open. None: below half its current
    short_threshold: tuple[float, float] | None = None  # a lit output reads as shorted: maybe, and surely
    precharge_resistance: float | None = None
    precharge_range: tuple[float, float] | None = None
    precharge_absolute: float | None = None


@dataclass(frozen=True)
class Part:
    name: str
    family: Family
    pins: Pins
    level_bits: int  # a channel's bits in a picture frame
    trim_bits: int  # of a channel's dot correction, or of a chip's gain code
    trim_per_chip: bool
    timing_3v: Timing
    timing_5v5: Timing  # holds at 5.5 V only
    timing_section: str
    analog: Analog
    usual_r_ref: float  # near 20 mA

    def timing(self, vcc: float) -> Timing:
        return self.timing_5v5 if vcc >= 5.5 else self.timing_3v

    @property
    def full_trim(self) -> int:
        """The dot correction or gain code that gives the most current."""
        return (1 << self.trim_bits) - 1


def _limits(**in_ns: int) -> dict[str, int]:
    return {rule: limit * ns for rule, limit in in_ns.items()}


_30_MHZ = 33_333

_TLC5941_TIMING = Timing(
    limits={"f_sclk": _30_MHZ, "f_gsclk": _30_MHZ}
    | _limits(twh0=16, twl0=16, twh1=16, twl1=16, twh2=20, twh3=20)
    | _limits(tsu0=5, tsu1=10, tsu2=10, tsu3=10, tsu4=10, tsu5=30)
    | _limits(th0=3, th1=10, th2=10, th3=10, th4=10),
    data_out=Delay(30 * ns, 30 * ns),
    turn_on=Delay(110 * ns, 150 * ns),  # tpd3 less t_on_err (6.6)
    turn_off=Delay(60 * ns, 60 * ns),
    stagger=Delay(20 * ns, 30 * ns),
    detection=1 * us,
    status_valid=1510 * ns,  # 8.3.7
    cascade_period=35 * ns,
)

_TLC5941_KNEE = ((5 * mA, 0.1), (20 * mA, 0.25), (40 * mA, 0.45), (60 * mA, 0.6), (80 * mA, 0.8))

TLC5941 = Part(
    name="tlc5941",
    family="tlc5941",
    pins=Pins("SIN", "SCLK", "XLAT", "BLANK", "SOUT", mode="MODE", pwm_clock="GSCLK", error="XERR"),
    level_bits=12,
    trim_bits=6,
    trim_per_chip=False,
    timing_3v=_TLC5941_TIMING,
    timing_5v5=_TLC5941_TIMING,
    timing_section="6.3",
    analog=Analog(
        reference=31.5 * 1.24,
        current_range=(5 * mA, 60 * mA),
        current_absolute=90 * mA,
        knee=_TLC5941_KNEE,
        headroom=((5 * mA, 0.4), (60 * mA, 1.0)),
        supply_current=((640, 60 * mA), (1300, 25 * mA)),
        thermal_resistance={"pwp": 36.7},
        junction_max=125,
        ambient_range=(-40, 125),
        channel_spread=0.04,
        chip_spread=0.04,
    ),
    usual_r_ref=2000,
)

_TLC5923_TIMING = Timing(
    limits={"f_sclk": _30_MHZ}
    | _limits(twh0=16, twl0=16, twh1=20)
    | _limits(tsu0=10, tsu1=10, tsu1a=10, tsu2=10, tsu3=10)
    | _limits(th0=10, th1=10, th1a=10, th2=10, th3=10),
    data_out=Delay(30 * ns, 30 * ns),
    turn_on=Delay(60 * ns, 60 * ns),
    turn_off=Delay(60 * ns, 60 * ns),
    stagger=Delay(22 * ns, 30 * ns),
    detection=1 * us,
    status_valid=1510 * ns,
    cascade_period=40 * ns,
)

TLC5923 = Part(
    name="tlc5923",
    family="tlc5923",
    pins=Pins("SIN", "SCLK", "XLAT", "BLANK", "SOUT", mode="MODE", error="XERR"),
    level_bits=1,
    trim_bits=7,
    trim_per_chip=False,
    timing_3v=_TLC5923_TIMING,
    timing_5v5=_TLC5923_TIMING,
    timing_section="AC Characteristics",
    analog=Analog(
        reference=40 * 1.24,
        current_range=(0, 80 * mA),
        current_absolute=90 * mA,
        knee=_TLC5941_KNEE,  # deduced: the same output stage
        headroom=((5 * mA, 0.4), (80 * mA, 1.0)),
        supply_current=((600, 65 * mA), (1300, 32 * mA)),
        thermal_resistance={"dap": 1 / 0.04254, "dap-unsoldered": 1 / 0.02256, "rhb": 1 / 0.02786},
        junction_max=150,  # where the dissipation ratings reach zero
        ambient_range=(-40, 85),
        channel_spread=0.04,
        chip_spread=0.085,
    ),
    usual_r_ref=2480,
)

_TLC5924_TIMING = replace(
    _TLC5923_TIMING, turn_on=Delay(80 * ns, 80 * ns), turn_off=Delay(80 * ns, 80 * ns), status_valid=1530 * ns
)

TLC5924 = replace(
    TLC5923,
    name="tlc5924",
    timing_3v=_TLC5924_TIMING,
    timing_5v5=_TLC5924_TIMING,
    analog=replace(TLC5923.analog, precharge_resistance=10e3, precharge_range=(3, 15), precharge_absolute=16),
)

_TLC5926_LIMITS = {"f_clk": _30_MHZ} | _limits(tw_clk=20, tw_l=20, tw_oe=1000, tw_ed2=2000, th_ed1=10, th_ed2=10)

_TLC5926_TIMING = Timing(
    limits=_TLC5926_LIMITS | _limits(tsu_d=7, th_d=5, tsu_l=18, th_l=18, tsu_ed1=7, tsu_ed2=7),
    data_out=Delay(20 * ns, 45 * ns),
    turn_on=Delay(300 * ns, 470 * ns),
    turn_off=Delay(65 * ns, 105 * ns),
    stagger=Delay(0, 0),
    detection=2 * us,
    status_valid=2 * us,
    cascade_period=52 * ns,
)

TLC5926 = Part(
    name="tlc5926",
    family="tlc5926",
    pins=Pins("SDI", "CLK", "LE", "OE", "SDO", pulls={"OE": 1, "LE": 0}),
    level_bits=1,
    trim_bits=8,
    trim_per_chip=True,
    timing_3v=_TLC5926_TIMING,
    timing_5v5=replace(
        _TLC5926_TIMING,
        limits=_TLC5926_LIMITS | _limits(tsu_d=4, th_d=3, tsu_l=15, th_l=15, tsu_ed1=4, tsu_ed2=4),
        data_out=Delay(20 * ns, 30 * ns),
        turn_on=Delay(300 * ns, 445 * ns),
        turn_off=Delay(65 * ns, 95 * ns),
        cascade_period=34 * ns,
    ),
    timing_section="Switching Characteristics",
    analog=Analog(
        reference=15 * 1.26,
        current_range=(5 * mA, 120 * mA),
        current_absolute=120 * mA,
        knee=((5 * mA, 0.15), (20 * mA, 0.3), (60 * mA, 0.45), (120 * mA, 0.6)),
        headroom=((26 * mA, 0.6), (52 * mA, 0.8), (120 * mA, 1.0)),
        supply_current=((180, 25 * mA), (360, 18 * mA), (720, 17 * mA)),
        thermal_resistance={"pwp": 34.5, "pwp-no-vias": 42.7, "pwp-one-layer": 63.9},
        junction_max=125,
        ambient_range=(-40, 125),
        channel_spread=0.06,
        chip_spread=0.06,
        vcc_absolute=7,
        led_supply_absolute=20,
        thermal_shutdown=True,
        open_threshold=None,
    ),
    usual_r_ref=910,
)

TLC5927 = replace(TLC5926, name="tlc5927", analog=replace(TLC5926.analog, short_threshold=(2.3, 3.2)))

PARTS = {part.name: part for part in (TLC5923, TLC5924, TLC5926, TLC5927, TLC5941)}
