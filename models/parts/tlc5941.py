"""The TLC5941 and TLC5940, from TI's datasheets for the TLC5941-Q1 and the TLC5940 (SLVS515D)."""

from dataclasses import replace

from .part import PERIOD_30_MHZ, Analog, Delay, Part, Pins, Timing, in_ns
from .units import mA, ns, us

_TIMING = Timing(
    limits={"f_sclk": PERIOD_30_MHZ, "f_gsclk": PERIOD_30_MHZ}
    | in_ns(twh0=16, twl0=16, twh1=16, twl1=16, twh2=20, twh3=20)
    | in_ns(tsu0=5, tsu1=10, tsu2=10, tsu3=10, tsu4=10, tsu5=30)
    | in_ns(th0=3, th1=10, th2=10, th3=10, th4=10),
    data_out=Delay(30 * ns, 30 * ns),
    turn_on=Delay(110 * ns, 150 * ns),  # tpd3 less t_on_err (6.6)
    turn_off=Delay(60 * ns, 60 * ns),
    stagger=Delay(20 * ns, 30 * ns),
    detection=1 * us,
    status_valid=1510 * ns,  # 8.3.7
    cascade_period=35 * ns,
)

TLC5941 = Part(
    name="tlc5941",
    family="tlc5941",
    pins=Pins("SIN", "SCLK", "XLAT", "BLANK", "SOUT", mode="MODE", pwm_clock="GSCLK", error="XERR"),
    outputs=16,
    level_bits=12,
    trim_bits=6,
    trim_per_chip=False,
    timing_3v=_TIMING,
    timing_5v5=_TIMING,
    analog=Analog(
        reference=31.5 * 1.24,
        current_range=(5 * mA, 60 * mA),
        current_absolute=90 * mA,
        knee=((5 * mA, 0.1), (20 * mA, 0.25), (40 * mA, 0.45), (60 * mA, 0.6), (80 * mA, 0.8)),
        headroom=((5 * mA, 0.4), (60 * mA, 1.0)),
        supply_current=((640, 60 * mA), (1300, 25 * mA)),
        thermal_resistance={"pwp": 36.7},
        junction_max=125,
        ambient_range=(-40, 125),
        channel_spread=0.04,
        chip_spread=0.04,
    ),
    usual_r_ref=2000,
    sections={
        "timing": "6.3",
        "recommended": "6.3",
        "headroom": "6.7",
        "serial": "8.3.1",
        "heat": "8.3.3",
        "open": "8.3.4",
        "stagger": "8.3.5",
        "enable": "8.3.6",
        "status": "8.3.7",
        "status-timing": "8.3.7",
        "pwm": "8.3.8",
        "modes": "8.4.1",
        "power-on": "8.4.1",
        "trim": "9.2.2.3",
        "latch": "9.2.2.3",
        "picture": "9.2.2.4",
        "extra-clock": "9.2.2.4",
    },
)

TLC5940 = replace(
    TLC5941,
    name="tlc5940",
    pins=replace(TLC5941.pins, mode="VPRG", trim_select="DCPRG"),
    analog=replace(
        TLC5941.analog,
        current_range=(5 * mA, 120 * mA),
        low_vcc_current=(3.6, 60 * mA),
        current_absolute=130 * mA,
        knee=(*TLC5941.analog.knee[:4], (80 * mA, 0.85), (100 * mA, 1.0), (120 * mA, 1.2)),
        headroom=(*TLC5941.analog.headroom, (120 * mA, 1.2)),
        thermal_resistance={"pwp": 36.7, "rhb": 34.3, "nt": 51},  # the DIP, from the slope in Figure 2
        ambient_range=(-40, 85),
    ),
    sections={
        **TLC5941.sections,
        "trim": "8.4.2",
        "latch": "8.4.2",
        "eeprom": "8.4.2",
        "picture": "8.4.3",
        "extra-clock": "8.4.3",
        "status": "8.4.4",
        "status-timing": "8.4.4",
        "pwm": "8.4.5",
    },
)
