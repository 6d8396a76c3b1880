"""The models alone, on arrays."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from tlctwin import Circuit, Trace, Twin
from tlctwin.models.parts import TLC5923, TLC5926, TLC5941

from .figures import Figure, seconds
from .traffic import count, traffic


def judge(circuit: Circuit, traces: list[Trace]) -> None:
    twin = Twin(circuit, start="running")
    for trace in traces:
        twin.feed(trace)
    if findings := twin.result().findings:
        raise SystemExit(f"The benchmark's traffic is not legal: {findings[0].message}")


def in_order(trace: Trace) -> list[tuple[int, str, int]]:
    return sorted(
        (time, pin, level)
        for pin, (wave,) in trace.pins.items()
        for time, level in zip(wave.times.tolist(), wave.levels.tolist(), strict=True)
    )


def naive(circuit: Circuit, changes: list[tuple[int, str, int]]) -> list[int]:
    """One pass of plain Python that only shifts, latches, and keeps each pin's narrowest pulse. It sees no light."""
    pins, mask = circuit.part.pins, (1 << circuit.channels * circuit.part.level_bits) - 1
    levels, moved = dict.fromkeys(pins.inputs, 0), dict.fromkeys(pins.inputs, 0)
    narrowest: dict[str, int] = {}
    register, latched = 0, []
    for time, pin, level in changes:
        narrowest[pin] = min(narrowest.get(pin, time), time - moved[pin])
        if level and pin == pins.clock:
            register = (register << 1 | levels[pins.data]) & mask
        elif level and pin == pins.latch:
            latched.append(register)
        levels[pin], moved[pin] = level, time
    return latched


def measure() -> Iterator[Figure]:
    for chips, part in product((16, 48), (TLC5941, TLC5923, TLC5926)):
        circuit = Circuit(part=part, chips=chips)
        traces = list(traffic(circuit, 4_000_000))
        rate = count(traces) / seconds(partial(judge, circuit, traces), repeats=5)
        changes = in_order(traces[0])
        naive_rate = len(changes) / seconds(partial(naive, circuit, changes))
        work = f"the model alone, {chips} {part.name.upper()}"
        yield Figure(work, rate / 1e6, "million changes a second", at_least=20)
        yield Figure(work, rate / naive_rate, "× a naive loop", parts={"naive_changes_per_s": naive_rate})

    for part in (TLC5941, TLC5926):
        times = []
        for chips in (48, 480):  # the same number of latches
            circuit = Circuit(part=part, chips=chips)
            per_latch = 2.5 * circuit.channels * part.level_bits + (8192 if part.pins.pwm_clock else 0)
            times.append(
                seconds(partial(judge, circuit, list(traffic(circuit, int(per_latch * 400 / part.level_bits)))))
            )
        parts = {"48_chips_s": times[0], "480_chips_s": times[1]}
        yield Figure(
            f"ten times the chips, {part.name.upper()} model",
            times[1] / times[0],
            "× the time",
            at_most=11,
            parts=parts,
        )
