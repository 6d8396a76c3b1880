"""Visits every state that a cone can reach. With few inputs and one-hot registers, that beats ABC's BDDs."""

import time
from collections.abc import Callable
from itertools import product

import numpy as np

from tlctwin.models.trace import Levels

from .abc import Answer
from .aig import FALSE, TRUE, Cone

MOST_INPUTS = 8
MOST_STATES = 2_000_000
_MOST_CASES = 1 << 16  # at once


def enumerate_states(cone: Cone, seconds: float, poll: Callable[[], None]) -> Answer:
    """It only proves. A state that breaks the rule ends it, and leaves the trace to the other engines."""
    choices = np.array(list(product((0, 1), repeat=len(cone.inputs))), np.uint8)
    deadline, batch, depth = time.monotonic() + seconds, max(_MOST_CASES // len(choices), 1), 0
    frontier = [bytes(-(-len(cone.latches) // 8))]
    seen = set(frontier)
    while frontier:
        following: set[bytes] = set()
        for start in range(0, len(frontier), batch):
            poll()
            packed = np.frombuffer(b"".join(frontier[start : start + batch]), np.uint8).reshape(-1, len(frontier[0]))
            states = np.unpackbits(packed, axis=1, count=len(cone.latches))
            cases = np.hstack([states.repeat(len(choices), axis=0), np.tile(choices, (len(states), 1))])
            is_broken, after = _step(cone, cases)
            if is_broken or len(seen) > MOST_STATES or time.monotonic() > deadline:
                return Answer(depth=depth)
            rows = np.ascontiguousarray(np.packbits(after, axis=1))
            following.update(rows.view(f"V{rows.shape[1]}").ravel().tolist())
        frontier, depth = list(following - seen), depth + 1
        seen.update(frontier)
    return Answer(never=True)


def _step(cone: Cone, cases: Levels) -> tuple[bool, Levels]:
    """Each case is the latches and then the inputs. All go at once: a signal is an integer with a bit for each."""
    columns = np.packbits(cases.T, axis=1)
    size, ones = columns.shape[1], int.from_bytes(np.packbits(np.ones(len(cases), np.uint8)).tobytes())
    values = {FALSE: 0, TRUE: ones}
    for node, column in zip((*cone.latches, *cone.inputs), columns, strict=True):
        values[node] = value = int.from_bytes(column.tobytes())
        values[node + 1] = value ^ ones
    for gate in cone.gates:
        one, other = cone.aig.gates[gate]
        values[gate] = value = values[one] & values[other]
        values[gate + 1] = value ^ ones
    after = b"".join(values[cone.aig.following[latch]].to_bytes(size) for latch in cone.latches)
    packed = np.frombuffer(after, np.uint8).reshape(-1, size)
    return bool(values[cone.outputs[0]]), np.unpackbits(packed, axis=1, count=len(cases)).T
