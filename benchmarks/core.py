"""The core's refresh, measured on its pins, against a bound that is typed from the datasheets and knows no core."""

from collections.abc import Iterator

import numpy as np

from tlctwin import Circuit, CoreSettings, find_part
from tlctwin.tb.core.harness import simulate
from tlctwin.tb.core.scenario import Scenario, Send

from .figures import Figure

CHIPS = 16


def pwm_bound() -> float:
    """A cycle is 4096 periods of GSCLK at 30 MHz. The next frame shifts in less than that."""
    return 30e6 / 4096


def planes_bound(bit_ns: float, least_pulse_ns: float, lost_ns: float) -> float:
    """Each of 8 planes takes its pulse or the shifting of the next, whichever is longer."""
    pulses = ((least_pulse_ns - lost_ns) * 2**plane + lost_ns for plane in range(8))
    return 1e9 / sum(max(pulse, 16 * CHIPS * bit_ns) for pulse in pulses)


# A bit takes the worst SOUT delay and the next chip's setup. The TLC5923's least pulse is its slowest output edge.
BOUNDS = {"tlc5941": pwm_bound(), "tlc5923": planes_bound(30 + 10, 30, 0), "tlc5926": planes_bound(45 + 7, 1000, 235)}


def measure() -> Iterator[Figure]:
    for chip, bound in BOUNDS.items():
        settings = CoreSettings(part=find_part(chip), chips=CHIPS, min_duty=0)
        frames = np.random.default_rng(0).integers(0, 2**settings.bits, (8, settings.leds))
        circuit = Circuit(part=settings.part, chips=CHIPS)
        result = simulate(Scenario(circuit=circuit, settings=settings, steps=list(map(Send, frames))), "batch").result
        if not result.passed or not result.refresh_hz:
            raise SystemExit(f"The {chip} core failed: {result.findings[0].message}")
        work, parts = f"refresh, {CHIPS} {chip.upper()} at 50 MHz", {"hz": result.refresh_hz, "bound_hz": bound}
        yield Figure(work, 100 * result.refresh_hz / bound, "% of what the datasheet allows", parts=parts)
