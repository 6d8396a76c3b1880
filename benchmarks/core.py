"""The core's rates, measured on its pins, against what the wires allow. docs/core.md has the formula."""

from collections.abc import Iterator

import numpy as np

from tlctwin import Circuit
from tlctwin.hdl.performance import performance
from tlctwin.hdl.settings import CoreSettings
from tlctwin.models.datasheet import TLC5923, TLC5926, TLC5941, second
from tlctwin.tb.core.harness import simulate
from tlctwin.tb.core.scenario import Scenario, Send

from .figures import Figure


def measure() -> Iterator[Figure]:
    for part in (TLC5941, TLC5923, TLC5926):
        settings = CoreSettings(part=part, chips=16)
        frames = np.random.default_rng(0).integers(0, 2**settings.bits, (8, settings.leds))
        scenario = Scenario(circuit=Circuit(part=part, chips=16), settings=settings, steps=list(map(Send, frames)))
        result, wires = simulate(scenario, "batch").result, performance(settings)
        if not result.passed or not result.refresh_hz:
            raise SystemExit(f"The {part.name} core failed: {result.findings[0].message}")
        frame_hz = (len(result.film) - 2) * second / (result.film[-1].start - result.film[1].start)
        for name, hz, most in (
            ("refresh", result.refresh_hz, wires.wire_refresh_hz),
            ("frame rate", frame_hz, wires.wire_frame_hz),
        ):
            work, parts = f"{name}, 16 {part.name.upper()} at 50 MHz", {"hz": hz, "wires_hz": most}
            yield Figure(work, 100 * hz / most, "% of what the wires allow", at_least=98, parts=parts)
