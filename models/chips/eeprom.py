"""The TLC5940's one difference: dot correction can come from an EEPROM (datasheet 8.4.2)."""

import numpy as np

from ..result import Values
from ..trace import HIGH, LOW, UNKNOWN, Levels
from .context import Context
from .output_stage import OutputStage
from .registers import UNWRITTEN, LatchRegisters
from .shift import bits


class EepromRegisters(LatchRegisters):
    """DCPRG high selects the register, and low the EEPROM. A trace cannot hold the 22 V that programs it."""

    def __init__(self, context: Context, stage: OutputStage) -> None:
        super().__init__(context, stage)
        circuit = context.circuit
        contents = np.array(circuit.eeprom or circuit.part.full_trim, np.int16)
        self.eeprom: Values = np.resize(contents, self.trim.shape)
        self.select = UNKNOWN  # the level of DCPRG
        self._ignored_since: int | None = None  # a write that has not reached the outputs
        if not context.running:
            self.trim = self.eeprom  # deduced: boards that never write it work
            self._use_trim(0)

    def select_trim(self, time: int, level: int) -> None:
        self.select = level
        self._use_trim(time)
        if self.has_trim or level == LOW or not self._context.running:
            self._announce_trim(time)

    def read_back(self, written: Levels) -> Levels:
        if self.select == HIGH and self.has_trim:
            return written
        return bits(self.trim_in_use, self._context.circuit.part.trim_bits).reshape(written.shape)

    def finish(self) -> None:
        super().finish()
        findings, stage = self._context.findings, self._stage
        if self._ignored_since is not None:
            what = "Dot correction was written, but DCPRG was low from here to the end"
            findings.report("trim-ignored", self._ignored_since, what)
        if self.select != LOW and stage.was_enabled and not (self.has_trim or self._context.running):
            what = "Dot correction was never written, so the register is taken as a copy of the EEPROM: "
            what += "deduced from boards that work so, though it is called unknown"
            findings.report("lit-before-write", 0, what, severity="note")

    def _selected_trim(self, time: int) -> Values:
        if self.select != UNKNOWN:
            return self.trim if self.select == HIGH else self.eeprom
        if ((self.trim != self.eeprom) & (self.trim >= 0)).any():
            self._context.report_unknown("DCPRG", time, " while the register and the EEPROM differed")
        return np.where(self.trim == self.eeprom, self.trim, np.int16(-1))

    def _announce_trim(self, time: int) -> None:
        if self.select != LOW or np.array_equal(self.trim, self.eeprom) or self.trim.max() < 0:
            self._ignored_since = None
        elif self._ignored_since is None:
            self._ignored_since = time
        why = "DCPRG was low, which selects the EEPROM" if self.select == LOW else "" if self.has_trim else UNWRITTEN
        self._context.on_trim(time, self.trim_in_use, why)
