"""How long a design runs: as long as the user said, or else until there is enough to judge."""

from dataclasses import dataclass, replace

from tlctwin.models.parts.units import format_time, second
from tlctwin.models.result import PICTURE_REGISTERS, Latch, Period

# In cycles of the fastest clock, since those are what costs time.
SLICE = 5_000  # between two heartbeats
SHORTEST = 50_000
FRAME_TIMEOUT = 1_250_000  # for the next frame: 25 ms at 50 MHz
SLOW_START = 3 * FRAME_TIMEOUT  # more, for a first frame that is still being shifted in

SLOW_EDGES = 8_000  # of the shift clock; more than these with no latch are no slow frame
ENOUGH_FRAMES = 4
LONGEST_TESTBENCH = 1 * second


@dataclass
class Duration:
    cycle: int
    time: int | None = None  # the user's
    ends_itself: bool = False
    expected: int = 0  # frames, where the light is compared
    brief: bool = False  # only the first frames matter

    frames: int = 0  # latched so far, up to ENOUGH_FRAMES
    _matched: int = 0
    _mismatch: bool = False
    _progress: int = 0  # the time of the last
    _shifting: int = 0  # when the first frame last moved on

    def shortened(self) -> "Duration":
        return replace(self, brief=True, expected=0)

    def latched(self, latch: Latch) -> None:
        if latch.register in PICTURE_REGISTERS and self.frames < ENOUGH_FRAMES:
            self.frames, self._progress = self.frames + 1, latch.time

    def shifted(self, edges: int, time: int) -> None:
        """The shift clock has just moved, and has had so many edges in all."""
        if not self.frames and edges < SLOW_EDGES:
            self._shifting = min(time, SLOW_START * self.cycle)

    def shown(self, period: Period) -> None:
        if period.frame is None:
            self._mismatch |= bool((period.on_time > 0).any())
        elif period.frame >= self._matched:
            self._matched, self._progress = period.frame + 1, period.end

    def next_stop(self, now: int) -> int | None:
        """The time to run until, or None to stop."""
        open_ended = self.time is None and not self.ends_itself
        if self._enough and (self.brief or (open_ended and now >= SHORTEST * self.cycle)):
            return None
        if self.brief and self.frames and now >= FRAME_TIMEOUT * self.cycle:
            return None
        deadline = max(self._progress, self._shifting) + FRAME_TIMEOUT * self.cycle
        end = deadline if open_ended else self.time or LONGEST_TESTBENCH
        return min(now + SLICE * self.cycle, end) if now < end else None

    def heartbeat(self, now: int) -> tuple[str, float | None]:
        """What the run waits for, and the share that is done."""
        waiting = f"simulated time to reach {format_time(now + SLICE * self.cycle)}; look for a loop with no delay"
        return waiting, now / self.time if self.time and not self.brief else None

    def explained(self, now: int, finished: bool) -> list[str]:
        if finished:
            return [f"The design ended the run at {format_time(now)}."]
        if self.time:
            return []
        if self.ends_itself:
            reason = "though the testbench had not finished"
        elif self._enough:
            reason = "once the frames had been compared" if self.expected else "once several frames had been latched"
        else:
            reason = f"after {format_time(now - self._progress)} without a new frame"
        return [f"Stopped at {format_time(now)}, {reason}. Give --time to choose."]

    @property
    def _enough(self) -> bool:
        if self.expected and not self._mismatch:
            return self._matched >= self.expected
        return self.frames >= ENOUGH_FRAMES or self._mismatch
