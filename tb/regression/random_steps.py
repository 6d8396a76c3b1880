"""The random scenario of a seed. It is a row of steps, any of which can be left out without upsetting the rest."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from random import Random
from typing import Any, NamedTuple

from tlctwin.hdl.options import FULL_GAIN, ControllerSettings
from tlctwin.hdl.performance import performance
from tlctwin.hdl.ports import wire
from tlctwin.models.circuit import Circuit, Fault, FaultKind
from tlctwin.models.trace import ROW

from ..core.scenario import Diagnose, Inject, Reset, Scenario, Send, Silence, Step, Wait
from .host_steps import Abort, Gain, HostStep, Inspect, Noise, Offer, Packet, Retrim, Upset
from .senders import Sender, senders

DRAWN = 64  # steps, of which a rig can make some
MOST_STEPS = 5
MANY_FRAMES = 33
CLOCKS = 10_000  # a scenario on a slow rig has fewer steps, to stay near this
_FOUND_FAULTS: tuple[FaultKind, ...] = ("open", "short", "hot", "broken-chain")

Steps = Iterator[Step | HostStep]


@lru_cache
def frame_clocks(settings: ControllerSettings) -> int:
    """About how long a frame takes to go in and show."""
    speed = performance(settings.core)
    return speed.period * speed.frame_periods + settings.line_clocks


class RandomSteps:
    """Each public method is one kind of random step, and gives the plain steps that carry it out."""

    def __init__(self, rng: Random, circuit: Circuit, settings: ControllerSettings) -> None:
        self._rng, self._circuit, self._settings, self._core = rng, circuit, settings, settings.core

    def frame(self) -> Steps:
        yield self._send(self._settings.samples)

    def burst(self) -> Steps:
        for _ in range(3):
            yield Send(self._samples(self._settings.samples))

    def short_frame(self) -> Steps:
        length = self._settings.samples
        yield self._send(max(1, self._rng.choice([1, length - 1, self._rng.randrange(length)])))

    def long_frame(self) -> Steps:
        length = self._settings.samples
        longer = length + self._rng.choice([1, length, self._rng.randint(1, 2 * length)])
        while self._settings.pixels == "uart" and longer in {sender.size for sender in senders(self._settings)}:
            longer += 1
        yield self._send(longer)

    def wait(self) -> Steps:
        yield Wait(clocks=self._rng.randint(1, frame_clocks(self._settings)))

    def reset(self) -> Steps:
        yield from self.wait()
        yield Reset(self._rng.choice([1, 2, self._rng.randint(1, 2 * frame_clocks(self._settings))]))
        yield from self.frame()

    def reset_in_frame(self) -> Steps:
        yield Send(self._samples(self._settings.samples), cut=self._rng.randint(1, self._settings.samples))
        yield Reset(self._rng.randint(1, 3))
        yield from self.frame()

    def trim(self) -> Steps:
        rng, core = self._rng, self._core
        places = [(chain, index) for chain in range(core.chains) for index in range(core.trims)]
        rng.shuffle(places)
        few = self._settings.has_registers  # each takes three accesses
        yield Retrim(
            {place: rng.randint(0, 0xFF if few else core.part.full_trim) for place in places[: few * 2 or None]}
        )

    def diagnose(self) -> Steps:
        yield Diagnose()

    def fault(self) -> Steps:
        rng, core = self._rng, self._core
        outputs = core.part.outputs
        counts = [1, outputs // 3, 3 * outputs // 4]  # of LEDs that fail together
        for kind in rng.choices(_FOUND_FAULTS, weights=(4, 2, 2, 1), k=rng.randint(1, 2)):
            chip, chain = (rng.choice([count - 1, rng.randrange(count)]) for count in (core.chips, core.chains))
            spared = (core.bits + chip) % outputs  # a TLC5926 with no healthy LED would pass for hot
            others = [n for n in range(outputs) if n != spared]
            channels = rng.sample(others, rng.choice(counts)) if kind in ("open", "short") else [None]
            yield from (Inject(Fault(kind, chip, channel, chain)) for channel in channels)
        yield Diagnose()

    def reset_in_diagnostics(self) -> Steps:
        yield Abort(self._rng.randint(1, performance(self._core).diagnostics_time // 2))
        yield from self.frame()

    def brightness(self) -> Steps:
        yield Gain(self._gain())

    def white_balance(self) -> Steps:
        yield Gain(self._gain(), self._rng.randrange(self._settings.picture.colours))

    def sweep_gains(self) -> Steps:
        """With no picture to wait for, every gain can take many values in a short time."""
        yield Reset()
        for colour in self._gains:
            yield from (Gain(value, colour) for value in (0xFF, 0x100, 0x01, self._gain()))
        yield from self.frame()

    def glare(self) -> Steps:
        """The greatest sums that the current budget can meet."""
        if self._settings.has_registers:
            yield from (Gain(FULL_GAIN, colour) for colour in self._gains)
        top = (1 << self._settings.sample_bits) - 1
        for least in top, top - top // 16, top - top // 8:
            yield Send([self._rng.randint(least, top) for _ in range(self._settings.samples)])

    def many_frames(self) -> Steps:
        for _ in range(MANY_FRAMES):
            yield Send(self._samples(self._settings.samples))
        yield from self.registers()

    def registers(self) -> Steps:
        yield Inspect(
            junk=self._rng.getrandbits(16), interrupts=self._rng.getrandbits(3) | self._rng.getrandbits(2) << 3
        )

    def noise(self) -> Steps:
        scraps = [b"Ada", b"\xc9\xda", b"\xc9\xc0\x00\x03\x87", b"\xc9\xaa\x00", self._rng.randbytes(4)]
        a_bit = self._core.clock_hz / self._settings.uart.baud
        yield Noise(b"".join(self._rng.sample(scraps, 2)), self._rng.choice([1, round(12 * a_bit)]))

    def header_in_frame(self) -> Steps:
        """A ping follows a TPM2 frame, and silence an Adalight frame. Either must release it."""
        yield self._packet(self._rng.choice(senders(self._settings)), start=wire.PING)

    def overrun(self) -> Steps:
        """Copies of one frame, too fast to be shown. Only a reset makes the count of frames certain again."""
        frame = self._samples(self._settings.samples)
        yield Send(frame)
        yield Noise(3 * wire.tpm2_packet(bytes(frame)), break_clocks=0)
        yield from self.reset()

    def every_sender(self) -> Steps:
        """And packets that are a pixel short of their header, which must never show."""
        choices = senders(self._settings)
        yield from map(self._packet, self._rng.sample(choices, len(choices)))
        sender = self._rng.choice(choices)
        if sender.size > 3:
            yield Noise(2 * sender.packet(bytes([0x80] * (sender.size - 3))), break_clocks=0)

    def fallback(self) -> Steps:
        yield Reset()
        yield Offer(self._samples(self._settings.samples))

    def silence(self) -> Steps:
        """The host dies after a frame, in the midst of one, or before its first."""
        yield from self.frame()
        rng, samples = self._rng, self._settings.samples
        cut = [Send(self._samples(samples), cut=rng.randint(1, samples))]
        ending: Sequence[Step] = rng.choice([[], cut, [Reset()]])
        yield from (*ending, Silence())
        yield from [Reset()] * (ending is cut)
        yield from self.frame()

    def upset(self) -> Steps:
        yield from self.frame()
        yield from self.wait()
        yield Upset(self._rng.randrange(self._core.chains), self._rng.randrange(self._core.chips))

    @property
    def _gains(self) -> list[int | None]:
        """Those that the rig has: each colour of the white balance, and None for the brightness."""
        colours = range(len(self._settings.picture.white_balance or ()))
        return [*colours, *[None] * (self._settings.brightness is not None)]

    def _gain(self) -> int:
        return self._rng.choice([self._rng.randint(0, 256), self._rng.randint(128, 256), self._rng.getrandbits(16)])

    def _packet(self, sender: Sender, start: bytes = b"") -> Packet:
        payload = bytes([*start, *self._samples(sender.size)][: sender.size])
        return Packet(sender.packet(payload), sender.frame(payload)[: self._settings.samples])

    def _send(self, length: int) -> Send:
        rng, bits = self._rng, self._settings.sample_bits
        stalls = [rng.choice([0, 0, 0, 1, 2, 9]) for _ in range(rng.randint(1, 7))]
        padding = -bits % 8 if self._settings.pixels == "axis" else 0  # of its bytes, which must not matter
        return Send([sample | rng.getrandbits(padding) << bits for sample in self._samples(length)], stalls)

    def _samples(self, length: int) -> list[int]:
        rng, bits = self._rng, self._settings.sample_bits
        top = (1 << bits) - 1
        kinds: list[Sequence[int]] = [[0, top], [1 << bit for bit in range(bits)], [0, 1, top - 1, top], [top], [0]]
        return rng.choices(rng.choices([range(top + 1), *kinds], weights=(10, 2, 2, 2, 1, 1))[0], k=length)


class StepKind(NamedTuple):
    make: Callable[[RandomSteps], Steps]
    weight: int
    suits: Callable[[ControllerSettings], Any] = lambda settings: True


KINDS = (
    StepKind(RandomSteps.frame, 4),
    StepKind(RandomSteps.burst, 1),
    StepKind(RandomSteps.short_frame, 1, lambda it: it.samples > 1),
    StepKind(RandomSteps.long_frame, 1),
    StepKind(RandomSteps.wait, 1),
    StepKind(RandomSteps.reset, 1),
    StepKind(RandomSteps.reset_in_frame, 1),
    StepKind(RandomSteps.trim, 3, lambda it: it.core.live_trim),
    StepKind(RandomSteps.diagnose, 1, lambda it: it.core.diagnostics),
    StepKind(RandomSteps.fault, 3, lambda it: it.core.diagnostics),
    StepKind(RandomSteps.reset_in_diagnostics, 1, lambda it: it.core.diagnostics),
    StepKind(RandomSteps.brightness, 3, lambda it: it.has_registers and it.brightness is not None),
    StepKind(RandomSteps.white_balance, 3, lambda it: it.has_registers and it.picture.white_balance),
    StepKind(
        RandomSteps.sweep_gains,
        2,
        lambda it: it.has_registers and (it.brightness is not None or it.picture.white_balance),
    ),
    StepKind(RandomSteps.glare, 5, lambda it: it.picture.budget is not None),
    StepKind(RandomSteps.many_frames, 1, lambda it: it.has_registers and MANY_FRAMES * frame_clocks(it) < 2 * CLOCKS),
    StepKind(RandomSteps.registers, 2, lambda it: it.has_registers),
    StepKind(RandomSteps.noise, 1, lambda it: it.pixels == "uart"),
    StepKind(RandomSteps.header_in_frame, 1, lambda it: it.pixels == "uart" and it.samples > 2 * len(wire.PING)),
    StepKind(RandomSteps.overrun, 6, lambda it: it.pixels == "uart" and frame_clocks(it) > 2 * it.line_clocks),
    StepKind(RandomSteps.every_sender, 1, lambda it: it.pixels == "uart"),
    StepKind(RandomSteps.fallback, 2, lambda it: it.fallback),
)
# These are numbered after the drawn ones, and come in half the scenarios that they suit.
LAMP_KINDS = (
    StepKind(RandomSteps.upset, 1, lambda it: it.core.rewrite_every is not None),
    StepKind(RandomSteps.silence, 1, lambda it: it.core.watchdog is not None),
)


def draw_steps(
    seed: int, circuit: Circuit, settings: ControllerSettings, only: Sequence[int] | None = None
) -> dict[int, StepKind]:
    """The seed's steps that suit the rig, by their numbers, which are the same on every rig."""
    rng = Random(f"moves {seed}")  # another key would give a stored rig other steps
    drawn = rng.choices(KINDS, [kind.weight for kind in KINDS], k=DRAWN)
    pinned = [RandomSteps.fault] if circuit.faults else []
    numbers = [number for number, kind in enumerate(drawn) if kind.suits(settings) and kind.make not in pinned]
    count = min(MOST_STEPS, max(3, CLOCKS // (2 * frame_clocks(settings))))
    lamp = [DRAWN + n for n, kind in enumerate(LAMP_KINDS) if kind.suits(settings)]
    chosen = [*numbers[:count], *(number for number in lamp if rng.random() < 0.5)] if only is None else only
    return {number: [*drawn, *LAMP_KINDS][number] for number in numbers + lamp if number in chosen}


def scenario_of(seed: int, circuit: Circuit, settings: ControllerSettings, kinds: dict[int, StepKind]) -> Scenario:
    """A frame comes last, to show that the design still works, and in most scenarios first too."""
    rng = Random(f"scenario {seed}")
    makers: dict[str, Callable[[RandomSteps], Steps]] = {}
    makers |= {"first": RandomSteps.frame} if rng.random() < 0.7 and kinds else {}
    for number, kind in kinds.items():
        makers |= {f"feed {number}": RandomSteps.frame} if settings.core.watchdog is not None else {}
        makers[str(number)] = kind.make
    makers["last"] = RandomSteps.frame
    steps: list[Any] = [
        step for name, make in makers.items() for step in make(RandomSteps(Random(f"{seed} {name}"), circuit, settings))
    ]
    steps += [Diagnose()] * bool(circuit.faults and settings.core.diagnostics)
    pins, margin = [*circuit.part.pins.inputs, ROW], settings.core.skew
    skew = {pin: round(margin * rng.choice([0, 1, rng.random()])) for pin in pins}
    chips = circuit.chips
    if rng.random() < min(0.04 * chips, 0.3) and settings.core.diagnostics and not circuit.faults:
        wrong = rng.choice([chips - 1 or 2, chips + 1, 2 * chips, 2 * chips + 1])
        circuit, steps = _with_chips(circuit, wrong), [Diagnose(), Diagnose()]
    return Scenario(circuit=circuit, settings=settings, steps=steps, skew=skew)


def _with_chips(circuit: Circuit, chips: int) -> Circuit:
    """Without the pixel map and the values for each chip or LED, which would not fit."""
    kept = ("part", "chains", "scan", "vcc", "corner", "delay")
    return Circuit(chips=chips, **{name: getattr(circuit, name) for name in kept})
