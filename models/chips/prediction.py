"""What the chips' outputs will do next, so that a simulator can drive them without asking at every clock."""

from dataclasses import dataclass, replace

from ..board.loads import Loads
from ..circuit import Circuit
from ..trace import LOW, Levels
from ..trace.delays import Delays
from ..trace.edges import Window


@dataclass(frozen=True, eq=False)
class Prediction:
    """Times are absolute picoseconds, and one that has passed means at once.

    It holds until a pin in `wake_on` changes, `bits` runs out, or one of the other two wake-ups comes.
    Then feed the twin to just past that instant, and ask again.
    """

    data_out: list[tuple[int, Levels]]  # changes of SOUT that are under way, a level for each chain
    bits: Levels  # [clock][chain]: SOUT after each coming rise of the shift clock
    delay: int  # from such a rise to SOUT
    error: list[tuple[int, int]]  # changes of XERR, in place of all that were predicted before
    wake_on: frozenset[str]
    wake_after_pwm: int | None = None  # rises of the PWM clock
    wake_at: int | None = None


def at_the_controller(prediction: Prediction, circuit: Circuit, delays: Delays, window: Window) -> Prediction:
    """The chips' prediction, for the far end of the wires. Edges that are under way have been sent already."""
    pins, delay = circuit.part.pins, prediction.delay

    def rises(pin: str | None) -> list[int]:
        waves = delays.under_way.get(pin or "")
        return window[pin].followed_by(waves[0]).rises.tolist() if pin and waves else []

    clocks, counts, pwm = rises(pins.clock), rises(pins.pwm_clock), prediction.wake_after_pwm
    ends = [int(it.times[0]) for pin in prediction.wake_on for it in delays.under_way.get(pin, ()) if len(it.times)]
    ends += clocks[max(len(prediction.bits) - 1, 0) :][:1]
    ends += counts[pwm - 1 : pwm] if pwm else []
    return replace(
        prediction,
        data_out=[*prediction.data_out, *((t + delay, bits) for t, bits in zip(clocks, prediction.bits, strict=False))],
        bits=prediction.bits[len(clocks) :],
        delay=delay + delays.of.get(pins.clock, 0),
        error=[(time + circuit.delay.get(pins.error or "", 0), level) for time, level in prediction.error],
        wake_after_pwm=pwm - len(counts) if pwm and pwm > len(counts) else None,
        wake_at=min(filter(None, [prediction.wake_at, *(end + 1 for end in ends)]), default=prediction.wake_at),
    )


class DataOut:
    """SOUT of the last chip in each chain. It is followed only from the first prediction on, since that takes time."""

    def __init__(self, circuit: Circuit, loads: Loads) -> None:
        self.delay = circuit.timing.data_out.at(circuit.corner) + circuit.delay.get(circuit.part.pins.data_out, 0)
        self.is_followed = False
        self._changes: list[tuple[int, Levels]] = []  # the latest that has arrived, and those under way
        self._chips, self._loads = circuit.chips, loads

    def follow(self, time: int, register: Levels) -> None:
        """The register as it is after something that happened at this time."""
        level = self._due(register)[0] if self._loads.breaks else register[0].copy()
        if not self._changes or level.tobytes() != self._changes[-1][1].tobytes():
            arrived = sum(when <= time for when, _ in self._changes)
            self._changes = [*self._changes[max(arrived - 1, 0) :], (time + self.delay, level)]

    def predict(
        self,
        register: Levels,
        upcoming: Levels,
        wake_on: set[str],
        error: list[tuple[int, int]],
        *,
        clocks: int | None = None,
        pwm: int | None = None,
        at: int | None = None,
    ) -> Prediction:
        """`upcoming` is `register` after the next clock. Unless `clocks` says otherwise, it only shifts from there."""
        if not self.is_followed:
            self.is_followed = True
            self.follow(-self.delay, register)
        bits = self._due(upcoming)[: clocks or len(upcoming) - 1]  # the last stage holds a bit not sent yet
        at = min((time for time in (at, self._loads.next_change) if time is not None), default=None)
        return Prediction(self._changes, bits, self.delay, error, frozenset(wake_on), pwm, at)

    def _due(self, register: Levels) -> Levels:
        """The bits of a register as they will come out. A break in the chain lets only zeros follow."""
        bits = register.copy()
        for chain, chip in self._loads.breaks:
            bits[(self._chips - 1 - chip) * len(register) // self._chips :, chain] = LOW
        return bits
