"""A model's surroundings."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from ..board.loads import Loads, Mask
from ..circuit import Circuit
from ..light.integrator import Integrator
from ..result import Register
from ..rules.findings import Findings
from ..rules.framing import Framing
from ..rules.timing import TimingChecks
from .shift import Values


@dataclass(frozen=True)
class Context:
    circuit: Circuit
    running: bool  # the trace does not begin at power-on
    findings: Findings
    timing: TimingChecks
    framing: Framing
    loads: Loads
    integrator: Integrator
    on_latch: Callable[[int, Register, Values], None]
    coverage: Counter[str] = field(default_factory=Counter)

    @property
    def reads_open(self) -> Mask:
        """With no row selected, every LED is out of the circuit."""
        return self.loads.reads_open | (not self.integrator.rows.selected)
