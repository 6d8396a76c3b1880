"""Short runs that find out how a design reads its words, and in which order it shows them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from tlctwin.display.pixel_map import NO_LED
from tlctwin.models.light.live import Showing
from tlctwin.models.result import Floats

from .encoding import Encoding
from .plan import FeedPlan

# Sends the plan's frames, and gives the new picture that each led to. It need not wait beyond a likely picture.
Observe = Callable[[FeedPlan, Sequence[Floats]], list[Showing | None]]

_MOST_DIGITS = 8  # of the number that each value spells out


def best_encoding(plan: FeedPlan, encodings: Sequence[Encoding], clocks: int, observe: Observe) -> FeedPlan:
    """The first under which a frame of noise shows exactly, or else the nearest."""
    nearest, best = replace(plan, encoding=encodings[0].readings(plan.feed)[0]), 0.5
    fits = None
    for encoding, clock in product(encodings, range(clocks or 1)):
        readings = [replace(plan, encoding=reading, clock=clock) for reading in encoding.readings(plan.feed)]
        values = readings[0].trial_frame
        likely = [reading.levels(values) for reading in readings]
        (showing,) = observe(replace(readings[0], frames=[values]), likely)
        if showing is None:
            continue
        fits = False
        for reading, levels in zip(readings, likely, strict=True):
            if showing.fits(levels).all():
                return replace(reading, fits=True)
            if (score := _likeness(showing, levels, encoding.depth)) > best:
                nearest, best = reading, score
    return replace(nearest, fits=fits)


def _likeness(showing: Showing, levels: Floats, depth: int) -> float:
    """The right levels in a wrong order count as nearly right, where chance would not give them."""
    in_any_order = showing._replace(levels=np.sort(showing.levels)).fits(np.sort(levels)).all()
    return 0.99 if in_any_order and depth > 1 else float(showing.fits(levels).mean())


def stays_out_of_step(plan: FeedPlan, observe: Observe) -> bool:
    """Whether a stream ignores its `last` or `first`. Whole frames cannot tell, since it may count their words."""
    values = plan.trial_frame
    is_marked = not plan.ports.roles.keys().isdisjoint(("first", "last"))
    if not (plan.fits and is_marked and plan.ports.pushes_back and len(plan.encoding.words(values)) > 1):
        return False
    (showing,) = observe(replace(plan, frames=[values], starts_short=True), [plan.levels(values)])
    return showing is None or not showing.fits(plan.levels(values)).all()


def observed_order(plan: FeedPlan, observe: Observe) -> NDArray[np.int32] | None:
    """The LED that each value lights, if each lights one, and that is not the plan's order.

    Over a few frames, every value spells out its own number, a digit a frame.
    """
    count, encoding = len(plan.order), plan.encoding
    base = min(1 << min(encoding.bits, encoding.depth), _MOST_DIGITS)
    digits = np.arange(base) * ((1 << encoding.bits) - 1) // (base - 1)
    weights = base ** np.arange(len(np.base_repr(count, base)))
    numbers = np.arange(1, count + 1)
    pictures = observe(replace(plan, frames=[digits[numbers // weight % base] for weight in weights]), [])
    spelt = np.zeros(plan.leds, int)
    for weight, showing in zip(weights, pictures, strict=True):
        fits = np.array([showing.fits(level) for level in encoding.levels(digits)]) if showing else None
        if fits is None or not fits.any(axis=0).all():
            return None
        spelt += weight * fits.argmax(axis=0)
    lit = np.flatnonzero(spelt)
    if spelt.max() > count or not len(set(spelt[lit])) == len(lit) == (plan.order != NO_LED).sum():
        return None
    order = np.full(count, NO_LED, np.int32)
    order[spelt[lit] - 1] = lit
    return None if np.array_equal(order, plan.order) else order
