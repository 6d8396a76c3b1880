"""The TLC5923 and TLC5924, from TI's datasheets."""

from dataclasses import replace

from .part import PERIOD_30_MHZ, Analog, Delay, Part, Pins, Timing, in_ns
from .tlc5941 import TLC5941
from .units import mA, ns, us

_TLC5923_TIMING = Timing(
    limits={"f_sclk": PERIOD_30_MHZ}
    | in_ns(twh0=16, twl0=16, twh1=20)
    | in_ns(tsu0=10, tsu1=10, tsu1a=10, tsu2=10, tsu3=10)
    | in_ns(th0=10, th1=10, th1a=10, th2=10, th3=10),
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
    outputs=16,
    level_bits=1,
    trim_bits=7,
    trim_per_chip=False,
    timing_3v=_TLC5923_TIMING,
    timing_5v5=_TLC5923_TIMING,
    analog=Analog(
        reference=40 * 1.24,
        current_range=(0, 80 * mA),
        current_absolute=90 * mA,
        knee=TLC5941.analog.knee,  # deduced: the same output stage
        headroom=((5 * mA, 0.4), (80 * mA, 1.0)),
        supply_current=((600, 65 * mA), (1300, 32 * mA)),
        thermal_resistance={"dap": 1 / 0.04254, "dap-unsoldered": 1 / 0.02256, "rhb": 1 / 0.02786},
        junction_max=150,  # where the dissipation ratings reach zero
        ambient_range=(-40, 85),
        channel_spread=0.04,
        chip_spread=0.085,
    ),
    usual_r_ref=2480,
    sections={
        "timing": "AC Characteristics",
        "recommended": "Recommended Operating Conditions",
        "headroom": "Typical Characteristics",
        "serial": "Serial Interface",
        "modes": "Operating Modes",
        "power-on": "Operating Modes",
        "trim": "Setting Dot-Correction",
        "latch": "Setting Dot-Correction",
        "picture": "Setting Channel On/Off Status",
        "enable": "Output Enable",
        "stagger": "Delay Between Outputs",
        "heat": "TEF: Thermal Error Flag",
        "status": "LOD: LED-Open Detection",
        "open": "LOD: LED-Open Detection",
        "status-timing": "Key Timing Requirements to Reading LOD",
    },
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
