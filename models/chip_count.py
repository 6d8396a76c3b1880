"""Works out the number of chips from the frames on the wire."""

from collections import Counter
from collections.abc import Iterable

from .circuit import Circuit
from .parts import Part
from .result import PICTURE_REGISTERS
from .rules.framing import SerialFrame, words_in_use
from .trace import Trace
from .twin import Twin

_ENOUGH = 16  # frames
_USUAL_BUS_WORD = 16


def guess_chips(part: Part, traces: Iterable[Trace]) -> int | None:
    """The count that most of the first pictures fit, or None when nothing is latched. It reads only what it needs."""
    frames = _first_frames(part, traces)
    frames = [frame for frame in frames if frame.register in PICTURE_REGISTERS] or frames
    votes: Counter[int] = Counter()
    for number, frame in enumerate(frames):
        chips, whole = _chips_for(frame)
        if chips == 2 * _chips_for(frames[0])[0] and _begins_with_a_read(frame):
            chips //= 2
        votes[chips] += 1 if number == 0 else 3 if whole else 2  # the first may be partial
    return max(votes, key=lambda chips: (votes[chips], chips)) if votes else None


def _first_frames(part: Part, traces: Iterable[Trace]) -> list[SerialFrame]:
    """As one chip of the first chain sees them."""
    frames: list[SerialFrame] = []
    twin = Twin(Circuit(part=part), on_frame=frames.append)
    wanted = set(part.pins.inputs) - {part.pins.pwm_clock}
    for trace in traces:
        twin.feed(Trace({pin: waves[:1] for pin, waves in trace.pins.items() if pin in wanted}, trace.end))
        if len(frames) >= _ENOUGH:
            return frames[:_ENOUGH]
    twin.result()  # which may bring the last latch
    return frames


def _chips_for(frame: SerialFrame) -> tuple[int, bool]:
    """The chips that a frame fills, and whether it does so closely."""
    clocks = frame.clocks.count
    if clocks - frame.spare >= frame.stages:
        clocks -= frame.spare
    padded = clocks // (frame.outputs * _USUAL_BUS_WORD)
    words = frame.bus_words(frame.outputs * padded) if padded and frame.word > 1 else None
    if words is not None and frame.is_padded(words) and 2 * words_in_use(words) > len(words):
        return padded, True
    whole, left_over = divmod(clocks + 1 + (frame.spare == 1), frame.stages)  # one bit short should be called so
    if whole and left_over <= frame.stages // 2 + 1:
        return whole, True
    return max(round(clocks / frame.stages), 1), False


def _begins_with_a_read(frame: SerialFrame) -> bool:
    """While a controller only reads the status, its data pin stands still."""
    first_half = frame.clocks.data[frame.spare : frame.clocks.count // 2]
    return frame.holds_status and bool((first_half == first_half[:1]).all())
