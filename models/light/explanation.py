"""Words for a period whose light is no expected frame's."""

from collections.abc import Mapping

import numpy as np

from ..board.loads import CHARGE_SET, ON_TIME, Mask
from ..circuit import Circuit
from ..parts.units import mA
from .comparison import ExpectedFrame, shown_levels, wrong_leds
from .hints import likely_cause
from .integrator import PeriodTotals


def explain(
    circuit: Circuit, totals: PeriodTotals, frames: Mapping[int, ExpectedFrame], depth: int, slack: float, skip: Mask
) -> str:
    """How the light differs from the nearest of these frames, by number. Channels in `skip` are not judged."""
    if not frames:
        return "The display lit up before any frame was sent"
    misfits = {number: wrong_leds(totals, frame, slack) & ~skip for number, frame in frames.items()}
    number = min(misfits, key=lambda number: misfits[number].sum())
    frame, wrong, on_time = frames[number], misfits[number], totals.light[:, ON_TIME]

    row, chain, channel = first = tuple(np.argwhere(wrong)[0])
    place = circuit.led_name(chain, channel, row)
    what = f"{wrong.sum()} of {wrong.size} LEDs differ from frame {number}. At {place} "
    if np.isnan(on_time[first]):
        return what + "the light is unknown"
    sunk = totals.light[row, CHARGE_SET, chain, channel] / (on_time[first] or np.nan)
    if sunk == 0 and frame.levels[first]:
        return what + "sinks nothing, since its dot correction is 0"
    if frame.current is not None and not wrong_leds(totals, ExpectedFrame(frame.levels), slack)[first]:
        return what + f"sinks {sunk / mA:.2f} mA, not {frame.current[chain, channel] / mA:.2f} mA"

    shown = shown_levels(totals)
    what += f"shows level {shown[first]}, not {frame.levels[first]:g}"
    curve = totals.curve(row)
    if len(curve) <= frame.levels.max():
        return f"{what}. The period has room for levels up to {len(curve) - 1} only"
    expected = [np.rint(frame.levels).astype(int) for frame in frames.values()]
    hint = likely_cause(shown, expected, circuit.part, depth, dark_below=int((curve == 0).sum()))
    return f"{what}. It looks as if {hint}" if hint else what
