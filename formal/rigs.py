"""The rigs that are proved."""

from dataclasses import replace

from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.parts import TLC5923, TLC5926, TLC5941

QUICK = {part.name: CoreSettings(part=part, depth=2, min_duty=0) for part in (TLC5923, TLC5926, TLC5941)}

_FAST = {f"{name}-fast": replace(rig, chips=2, clock_hz=125e6, vcc=5, depth=3) for name, rig in QUICK.items()}

_FULL = {
    f"{name}-full": replace(rig, chains=2, rows=2, dead_time=0, live_trim=True, diagnostics=True)
    for name, rig in QUICK.items()
}

RIGS = QUICK | _FAST | _FULL
