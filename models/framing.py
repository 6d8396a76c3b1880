"""Whether each latch came after the right number of clocks."""

from .circuit import Circuit
from .findings import Findings
from .result import Register

_NAMES = {"on_off": "on/off", "dot_correction": "dot-correction"}


class Framing:
    def __init__(self, circuit: Circuit, running: bool, findings: Findings) -> None:
        self._chips, self._findings = circuit.chips, findings
        self.may_be_partial = running  # until the first latch
        self._fewest_chips_sent: int | None = None
        self.saw_frame = False

    def judge(self, time: int, register: Register, clocks: int, stages: int, spare: int = 0, astray: int = 0) -> None:
        """A latch after some clocks. `stages` is of one chip; up to `spare` of the clocks had another job.

        `astray` more came while MODE chose the other register.
        """
        length, partial = stages * self._chips, self.may_be_partial
        self.saw_frame = True
        if not length <= clocks <= length + spare:
            chips = f"{self._chips} chips hold" if self._chips > 1 else "one chip holds"
            what = f"The {_NAMES.get(register, register)} latch came after {clocks} clock{'s' * (clocks != 1)}, "
            what += f"and {chips} {length} bits"
            what += f"; {astray} more came with MODE at its other level" if astray else ""
            if clocks > length:
                self._findings.report("long-frame", time, what)
            elif partial:
                self._findings.report("short-frame", time, f"{what}; the trace began in mid-frame", severity="note")
            else:
                self._findings.report("short-frame", time, what)
        sent = (clocks - spare) // stages if spare > 1 else clocks // stages
        if not partial or sent > self._chips:
            self._fewest_chips_sent = sent if self._fewest_chips_sent is None else min(sent, self._fewest_chips_sent)

    def finish(self, time: int) -> None:
        if not self.saw_frame:
            self._findings.report("no-activity", time, "No frame was ever shifted in and latched")
        elif (self._fewest_chips_sent or 0) > self._chips:
            what = f"Every frame is long enough for {self._fewest_chips_sent} chips, but the chain has {self._chips}"
            self._findings.reword("long-frame", "note", "warning", what)
