"""What `verify --feed` sends: from the rig, the user's frames, and what trial runs show."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import tomlkit

from tlctwin.display.fitting import fitting_keys, map_text
from tlctwin.display.frames import load_frames
from tlctwin.display.layout import Indices
from tlctwin.display.pixel_map import NO_LED
from tlctwin.models.circuit import Circuit, Scan
from tlctwin.tb.feed.encoding import Encoding, candidates
from tlctwin.tb.feed.plan import FeedPlan
from tlctwin.tb.feed.ports import FeedPorts
from tlctwin.tb.feed.settings import Feed

from .rig import Rig

_MOST_LISTED = 8


def leds_of(rig: Rig, circuit: Circuit) -> Indices:
    """[line][x][colour], in the order of sending. With no `[display]`, that is the order of the LEDs' numbers."""
    if not rig.has_map:
        return np.arange(circuit.leds, dtype=np.int32).reshape(circuit.scan.rows, -1, 1)
    return rig.layout(circuit).leds


def first_plan(rig: Rig, circuit: Circuit, feed: Feed, ports: FeedPorts) -> tuple[FeedPlan, list[Encoding]]:
    """With the likeliest encoding, and all that are worth a trial."""
    leds = leds_of(rig, circuit)
    encodings = candidates(feed, ports, leds.size, circuit.part.level_bits, rig.core.depth)
    plan = FeedPlan(
        feed=feed, ports=ports, encoding=encodings[0], order=leds.ravel(), leds=circuit.leds, lines=len(leds)
    )
    return plan, encodings


def plan_for_one_chip(rig: Rig, chains: int, feed: Feed, ports: FeedPorts) -> FeedPlan:
    circuit = Circuit(part=rig.part, chains=chains, scan=Scan(rig.scan.rows))
    return first_plan(Rig(core=rig.core), circuit, feed, ports)[0]


def with_frames(plan: FeedPlan, frames: str | Path, rig: Rig, circuit: Circuit) -> FeedPlan:
    """Images go through the rig's gamma, unless the design has one of its own."""
    gamma = rig.picture.gamma if plan.encoding.gamma in (None, 1) else 1
    by_led = load_frames(frames, rig.layout(circuit)).levels(plan.encoding.bits, gamma).astype(np.int64)
    return replace(plan, frames=list(np.where(plan.order == NO_LED, 0, by_led[:, plan.order])))


def suggested_map(rig: Rig, circuit: Circuit, order: Indices) -> tuple[str, str]:
    """A note on the order that was seen, and that order as a pixel map."""
    height, width, colours = leds_of(rig, circuit).shape
    lit = ", ".join("none" if led == NO_LED else str(led) for led in order[:_MOST_LISTED])
    seen = f"The levels are right, but their order is not: the first values light the LEDs {lit}. If that is meant, "
    cure = "--save-rig writes the pixel map that fits."
    if keys := fitting_keys(circuit, order):
        cure = f"this fits: [display] {', '.join(tomlkit.dumps(keys).splitlines())}."
    return seen + cure, map_text(circuit, order, (height, width, colours))
