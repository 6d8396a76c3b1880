"""What the chips' outputs will do next, so that a simulator can drive them without asking at every clock."""

from dataclasses import dataclass

from ..board.loads import Loads
from ..circuit import Circuit
from ..trace import LOW, Levels


@dataclass(frozen=True, eq=False)
class Prediction:
    """Times are absolute picoseconds, and one that has passed means at once.

    It holds until a pin in `wake_on` changes, `bits` runs out, or one of the other two wake-ups comes.
    Then feed the twin to just past that instant, and ask again.
    """

    data_out: list[tuple[int, Levels]]  # changes of SOUT that are under way, a level for each chain
    bits: Levels  # [clock][chain]: SOUT after each coming rise of the shift clock
    delay: int  # from such a rise to SOUT
    error: list[tuple[int, int]]  # changes of XERR, in place of all that were prediction before
    wake_on: frozenset[str]
    wake_after_pwm: int | None = None  # rises of the PWM clock
    wake_at: int | None = None


class DataOut:
    """SOUT of the last chip in each chain, and its changes that are still under way."""

    def __init__(self, circuit: Circuit, loads: Loads) -> None:
        self.delay = circuit.timing.data_out.at(circuit.corner)
        self.changes: list[tuple[int, Levels]] = []
        self._chips, self._loads = circuit.chips, loads

    def due(self, register: Levels) -> Levels:
        """The bits of a register as they will come out. A break in the chain lets only zeros follow."""
        bits = register.copy()
        for chain, chip in self._loads.breaks:
            bits[(self._chips - 1 - chip) * len(register) // self._chips :, chain] = LOW
        return bits

    def follow(self, time: int, register: Levels) -> None:
        """The register as it is after something that happened at this time."""
        level = self.due(register)[0] if self._loads.breaks else register[0].copy()
        if not self.changes or level.tobytes() != self.changes[-1][1].tobytes():
            arrived = sum(when <= time for when, _ in self.changes)
            self.changes = [*self.changes[max(arrived - 1, 0) :], (time + self.delay, level)]
