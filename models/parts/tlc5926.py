"""The TLC5926/27 and TLC5916/17, from TI's datasheets for the TLC5926-Q1 and the TLC5916 (SLVS695C)."""

from dataclasses import replace

from .part import PERIOD_30_MHZ, Analog, Delay, Part, Pins, Timing, in_ns
from .units import mA, ns, us

_TLC5926_LIMITS = {"f_clk": PERIOD_30_MHZ} | in_ns(tw_clk=20, tw_l=20, tw_oe=1000, tw_ed2=2000, th_ed1=10, th_ed2=10)

_TLC5926_TIMING = Timing(
    limits=_TLC5926_LIMITS | in_ns(tsu_d=7, th_d=5, tsu_l=18, th_l=18, tsu_ed1=7, tsu_ed2=7),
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
    outputs=16,
    level_bits=1,
    trim_bits=8,
    trim_per_chip=True,
    timing_3v=_TLC5926_TIMING,
    timing_5v5=replace(
        _TLC5926_TIMING,
        limits=_TLC5926_LIMITS | in_ns(tsu_d=4, th_d=3, tsu_l=15, th_l=15, tsu_ed1=4, tsu_ed2=4),
        data_out=Delay(20 * ns, 30 * ns),
        turn_on=Delay(300 * ns, 445 * ns),
        turn_off=Delay(65 * ns, 95 * ns),
        cascade_period=34 * ns,
    ),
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
        input_levels=(0.3, 0.7),
        input_overshoot=0.4,
        led_supply_absolute=20,
        thermal_shutdown=True,
        open_threshold=None,
    ),
    usual_r_ref=910,
    sections={
        "timing": "Switching Characteristics",
        "stagger": "Switching Characteristics",
        "recommended": "Recommended Operating Conditions",
        "headroom": "Recommended Operating Conditions",
        "power-on": "Pin Descriptions",
        "latch": "Truth Table in Normal Mode",
        "mode-switch": "Operation Mode Switching",
        "serial": "Normal Mode Phase",
        "picture": "Normal Mode Phase",
        "enable": "Normal Mode Phase",
        "status-timing": "Special Mode Phase",
        "status": "Reading Error Status Code",
        "trim": "Writing Configuration Code",
        "open": "Open-Circuit Detection",
        "short": "Short-Circuit Detection",
        "heat": "Overtemperature Detection",
    },
)

TLC5927 = replace(TLC5926, name="tlc5927", analog=replace(TLC5926.analog, short_threshold=(2.3, 3.2)))

# Where its tables disagree, Recommended Timing gives the limit, and the stricter figure is advised.
_TLC5916_TIMING = replace(
    _TLC5926_TIMING,
    limits=_TLC5926_LIMITS | in_ns(tw_oe=500, tsu_d=3, th_d=2, tsu_l=15, th_l=15, tsu_ed1=4, tsu_ed2=6),
    advised=in_ns(f_clk=40, tsu_ed2=8.5),  # Absolute Maximum Ratings; Switching Characteristics
    high_current=60 * mA,
    high_current_limits=in_ns(tw_oe=700),
    data_out=Delay(20 * ns, 30 * ns),
    turn_on=Delay(300 * ns, 365 * ns),
    turn_off=Delay(65 * ns, 95 * ns),
    cascade_period=33 * ns,
)

TLC5916 = replace(
    TLC5926,
    name="tlc5916",
    outputs=8,
    timing_3v=_TLC5916_TIMING,
    timing_5v5=replace(_TLC5916_TIMING, advised=dict(_TLC5916_TIMING.advised) | in_ns(th_d=10)),
    analog=replace(
        TLC5926.analog,
        current_range=(3 * mA, 120 * mA),
        knee=((5 * mA, 0.25), (20 * mA, 0.4), (60 * mA, 0.55), (120 * mA, 0.7)),
        supply_current=((180, 24 * mA), (360, 18 * mA), (720, 14 * mA)),
        thermal_resistance={"d": 87.4, "n": 51.8, "pw": 113.9},
        channel_spread=0.03,
        led_supply_max=20,
    ),
    sections={**TLC5926.sections, "timing": "Recommended Timing", "power-on": "Terminal Descriptions"},
)

TLC5917 = replace(
    TLC5916,
    name="tlc5917",
    analog=replace(TLC5916.analog, thermal_resistance={"d": 87.4, "n": 51.8, "pw": 114.8}, short_threshold=(2.5, 3.1)),
)
