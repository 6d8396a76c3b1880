"""Writes pin traces by hand, in nanoseconds."""

from tlctwin.models.circuit import Circuit, find_part
from tlctwin.models.trace import Trace, Wave
from tlctwin.models.twin import Twin

X, Z = 2, 3


def bits_of(words, width):
    """In the order of sending: the last word first, most significant bit first."""
    return [word >> bit & 1 for word in reversed(words) for bit in reversed(range(width))]


def found(result):
    return {(finding.rule, finding.severity) for finding in result.findings}


def finding(result, rule):
    (only,) = (finding for finding in result.findings if finding.rule == rule)
    return only


def latched(result, register):
    return [latch.values[0].tolist() for latch in result.latches if latch.register == register]


class Script:
    """Each step leaves `pace` after it, which is slow enough for every rule."""

    def __init__(self, chip, chips=1, pace=50, **circuit):
        self.circuit = Circuit(part=find_part(chip) if isinstance(chip, str) else chip, chips=chips, **circuit)
        self.pins, self.pace, self.now = self.circuit.part.pins, pace, 0
        self.changes = []
        self.set(**{pin: int(pin in (self.pins.blank, "DCPRG")) for pin in self.pins.inputs})

    def set(self, wait=None, **levels):
        """A level may be a list, for a pin of several wires. MODE also stands for VPRG."""
        self.changes += [(round(self.now * 1000), self.pins.renamed(pin), level) for pin, level in levels.items()]
        return self.wait(self.pace if wait is None else wait)

    def wait(self, time):
        self.now += time
        return self

    def pulse(self, pin, times=1):
        for _ in range(times):
            self.set(**{pin: 1}).set(**{pin: 0})
        return self

    def shift(self, bits):
        for bit in bits:
            self.set(**{self.pins.data: bit, self.pins.clock: 0}).set(**{self.pins.clock: 1})
        return self.set(**{self.pins.clock: 0})

    def latch(self):
        return self.pulse(self.pins.latch)

    def _each(self, words):
        return [words] * self.circuit.channels if isinstance(words, int) else list(words)

    def picture(self, levels):
        """With the 193rd clock on a TLC5941."""
        self.shift(bits_of(self._each(levels), self.circuit.part.level_bits)).latch()
        return self.pulse("SCLK") if self.pins.pwm_clock else self

    def dot_correction(self, values):
        return self.set(MODE=1).shift(bits_of(self._each(values), self.circuit.part.trim_bits)).latch().set(MODE=0)

    def ready(self):
        """Writes full dot correction, where the chip has any."""
        return self.dot_correction(self.circuit.part.full_trim) if self.pins.mode else self

    def light(self, time):
        return self.set(time, **{self.pins.blank: 0}).set(**{self.pins.blank: 1})

    def cycle(self, clocks):
        return self.set(BLANK=0).pulse("GSCLK", clocks).set(BLANK=1)

    def switch(self, special):
        """The TLC5926's five clocks."""
        for oe, le in ((1, 0), (0, 0), (1, 0), (1, int(special)), (1, 0)):
            self.set(OE=oe, LE=le, CLK=0).set(CLK=1)
        return self.set(CLK=0)

    def gain(self, codes):
        return self.switch(special=True).shift(bits_of(codes, self.circuit.part.outputs)).latch().switch(special=False)

    def trace(self, start=0, end=None):
        """The changes from `start` up to and at `end`, in picoseconds."""
        end = round(self.now * 1000) if end is None else end
        wires = {}
        for time, pin, level in self.changes:
            for wire, each in enumerate(level if isinstance(level, list) else [level] * self._width(pin)):
                wires.setdefault(pin, {}).setdefault(wire, []).extend([(time, each)] * (start <= time <= end))
        return Trace({pin: [Wave.of(changes) for changes in each.values()] for pin, each in wires.items()}, end)

    def _width(self, pin):
        return self.circuit.chains if pin == self.pins.data else 1

    def twin(self, **options):
        twin = Twin(self.circuit, **options)
        twin.feed(self.trace())
        return twin

    def result(self, **options):
        return self.twin(**options).result()

    def data_out(self, clocks):
        """SOUT of chain 0 now, and then after each of so many clocks."""
        prediction = self.twin().predict()
        return [int(prediction.data_out[-1][1][0]), *prediction.bits[:clocks, 0].tolist()]
