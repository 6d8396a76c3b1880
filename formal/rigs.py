"""The rigs that are proved."""

from dataclasses import replace

from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import TLC5916, TLC5923, TLC5926, TLC5940, TLC5941

_PARTS = (TLC5916, TLC5923, TLC5926, TLC5940, TLC5941)  # the others have the pins and the limits of one of these

QUICK = {part.name: CoreSettings(part=part, depth=2, min_duty=0) for part in _PARTS}

_FAST = {f"{name}-fast": replace(rig, chips=2, clock_hz=125e6, vcc=5.5, depth=3) for name, rig in QUICK.items()}

_FULL = {
    f"{name}-full": replace(rig, chains=2, rows=2, dead_time=0, live_trim=True, diagnostics=True)
    for name, rig in QUICK.items()
}

RIGS = QUICK | _FAST | _FULL
