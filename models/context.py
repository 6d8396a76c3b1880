"""A model's surroundings."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from .circuit import Circuit
from .findings import Findings
from .framing import Framing
from .light import Lightmeter
from .loads import Loads, Mask
from .result import Register
from .shift import Values
from .timing import TimingChecks


@dataclass(frozen=True)
class Context:
    circuit: Circuit
    running: bool  # the trace does not begin at power-on
    findings: Findings
    timing: TimingChecks
    framing: Framing
    loads: Loads
    meter: Lightmeter
    on_latch: Callable[[int, Register, Values], None]
    coverage: Counter[str] = field(default_factory=Counter)

    @property
    def reads_open(self) -> Mask:
        """With no row selected, every LED is out of the circuit."""
        return self.loads.reads_open | (not self.meter.rows.selected)
