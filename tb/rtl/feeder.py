"""When each frame is sent, and when such a run ends. It runs inside the simulator."""

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count

import cocotb
import numpy as np

from tlctwin.models.errors import InputError
from tlctwin.models.light.live import LiveScoreboard, Showing
from tlctwin.models.parts.units import format_time, ns, us
from tlctwin.models.result import Floats, Result
from tlctwin.models.twin import Twin
from tlctwin.support.units import counted

from ..feed import patterns
from ..feed.encoding import Values, candidates
from ..feed.plan import FeedPlan
from ..feed.senders import Sender
from ..picoseconds import delay, now
from .duration import FRAME_TIMEOUT, MANY_FRAMES, SLICE, Duration

# In cycles of the fastest clock.
WAKING = 10_000  # for the design to leave a reset of its own, unless it latches something sooner
FIRST_LOOK, LAST_LOOK = 32, 2_000  # between two looks at the display
TRIAL_TIMEOUT = FRAME_TIMEOUT // 4
DIRECTED = 2_000_000  # for the directed frames, where time is not what limits them

LEAST_FRAMES = 3
NOISE_FRAMES = 8
MOST_UNDER_WAY = 6  # frames that have been sent, and have not shown
SLOWER = 8  # than any frame before it: a frame that takes so long has not simply been cut short
STALE = 3  # times as long as any frame before it took: a frame that has still not shown waits for the next


class Feeder(ABC):
    """Sends from a task of its own, which looks at the display through the twin."""

    def __init__(self, plan: FeedPlan, twin: Twin, duration: Duration) -> None:
        self.plan, self.twin, self.duration = plan, twin, duration
        self.is_done = False
        self._error: Exception | None = None
        self._period = 0  # the shortest so far; a longer one may have waited for us

    def start(self, sender: Sender, drain: Callable[[], None], ready: int) -> None:
        async def run() -> None:
            try:
                await delay(ready)
                await self._until(lambda: self.duration.is_awake, WAKING * self.duration.cycle)
                if self.plan.starts_short:
                    await sender.send(self.plan.trial_frame[1 : len(self.plan.order) // 2 + 1])
                await self._send_all()
                self.is_done = True
            except Exception as error:  # which the main task raises, since cocotb would only log it
                self._error = error

        self._sender, self._drain = sender, drain
        sender.may_mix = self.plan.may_mix
        sender.start()
        cocotb.start_soon(run())

    def next_stop(self, now: int) -> int | None:
        """The time to run until, or None to stop."""
        if self._error:
            raise self._error
        self._sender.catch_up()
        return self._next_stop(now)

    @abstractmethod
    async def _send_all(self) -> None: ...

    @abstractmethod
    def _next_stop(self, now: int) -> int | None: ...

    def _showing(self) -> Showing | None:
        showing = self.twin.showing(self.plan.encoding.depth)
        if showing and showing.length:
            self._period = self._sender.longest_pause = min(self._period or showing.length, showing.length)
        return showing

    async def _until(self, condition: Callable[[], bool], patience: float = np.inf) -> None:
        end, step = now() + patience, FIRST_LOOK
        while now() < end:
            await delay(max(step * self.duration.cycle, self._period // 8))
            self._drain()
            if condition():
                return
            step = min(step * 3 // 2, LAST_LOOK)

    def _has_timed_out(self, since: int, cycles: int = FRAME_TIMEOUT) -> bool:
        """A user's function cannot say that it is still getting on, so it has longer."""
        cycles *= SLOWER if self.plan.ports.kind == "function" and self._sender.waiting_for else 1
        return now() > max(since, self._sender.moved) + cycles * self.duration.cycle + 4 * self._period


class Waker(Feeder):
    """While the chips are not counted yet: ever longer frames, until the design latches one."""

    async def _send_all(self) -> None:
        plan, part, chips = self.plan, self.twin.circuit.part, 1
        for attempt in count():
            with suppress(InputError):
                values = len(plan.order) * chips
                encodings = candidates(plan.feed, plan.ports, values, part.level_bits, plan.encoding.depth)
                for encoding in {it.framing: it for it in reversed(encodings)}.values():
                    self._sender.encoding = encoding
                    await self._sender.send(next(patterns.noise(values, encoding.bits, attempt)))
                    self.duration.shifted(0, now())
            await self._until(lambda: self.duration.frames > 0, LAST_LOOK * self.duration.cycle * chips)
            chips += attempt % 2 and not self.duration.frames

    def _next_stop(self, now: int) -> int | None:
        return self.duration.next_stop(now)


class Observer(Feeder):
    """Sends the plan's frames, and keeps the new picture that each led to."""

    def __init__(self, plan: FeedPlan, twin: Twin, duration: Duration, likely: Sequence[Floats]) -> None:
        super().__init__(plan, twin, duration)
        self._frames, self._likely = plan.frames or (), likely
        self.pictures: list[Showing | None] = [None] * len(self._frames)
        self._sent = self._changed = 0
        self._before = self._latest = np.zeros(plan.leds, np.intp)

    async def _send_all(self) -> None:
        for number, values in enumerate(self._frames):
            self._before = self._latest
            for _ in range(1 + self.plan.ports.pushes_back):  # the second pushes the first through a pipeline
                await self._sender.send(values)
            self._sent = self._changed = now()
            await self._until(self._has_settled)
            self.pictures[number] = self._showing()

    def _has_settled(self) -> bool:
        if (showing := self._showing()) is None:
            return False
        if not np.array_equal(showing.levels, self._latest):
            self._latest, self._changed = showing.levels, now()
        is_steady = now() - self._changed > max(3 * self._period, SLICE * self.duration.cycle)
        is_new = not np.array_equal(showing.levels, self._before)
        return any(showing.fits(levels).all() for levels in self._likely) or (is_steady and is_new)

    def _next_stop(self, now: int) -> int | None:
        is_lit = self._period or self._latest.any()
        if self.is_done or self._has_timed_out(self._sent, TRIAL_TIMEOUT if is_lit else FRAME_TIMEOUT):
            return None
        return now + SLICE * self.duration.cycle


class Player(Feeder):
    """Sends the frames of the run, and expects each as light."""

    def __init__(self, plan: FeedPlan, twin: Twin, duration: Duration, scoreboard: LiveScoreboard) -> None:
        super().__init__(plan, twin, duration)
        self._board, self._random = scoreboard, random.Random(plan.feed.seed)
        self._sequence = plan.sequence()
        self._names: list[str] = []  # of the frames that have been expected
        self._arrived = self._progress = self._longest_wait = 0
        self._needs_a_push = True  # until a frame has shown with none behind it
        self._starved_for = 0  # once, to see whether that is so
        self._levels, self._began = np.zeros(plan.leds), 0  # of the latest frame

    async def _send_all(self) -> None:
        plan, cycle = self.plan, self.duration.cycle
        self._progress = now()
        for name, values in self._sequence:
            self._levels, self._began = plan.levels(values), now()
            self._names.append(name)
            self._board.expect(self._levels)
            await self._sender.send(values)
            if not plan.is_lossless:
                await self._until(self._has_arrived)
                is_unproven = len(self._names) == 1 and not self._levels.any()  # it was dark anyway
                await delay(2 * us + self._random.randint(0, self._period) + 3 * self._period * is_unproven)
            elif plan.fits is False and len(self._names) == 1:  # so that the wrong picture is of a known frame
                await self._see_through(values)
            elif len(self._names) <= 2 or self._random.random() < 0.25:  # starve it
                await self._until(self._has_arrived, 3 * self._period or WAKING * cycle)
                await delay(self._random.randint(0, 2 * self._period or LAST_LOOK // 8 * cycle))
            if self._under_way > MOST_UNDER_WAY:
                await self._until(lambda: self._under_way <= MOST_UNDER_WAY)
            if self._needs_a_push and self._arrived >= LEAST_FRAMES and not self._starved_for:
                await self._look_for_a_stale_frame()
        await self._see_through(values)

    async def _look_for_a_stale_frame(self) -> None:
        """Send nothing. A design with no frame memory may stop, but one that goes on shining must catch up."""
        self._starved_for = STALE * self._longest_wait
        await self._until(lambda: self._has_arrived() or now() - self._progress > self._starved_for)
        showing = self._showing()
        if not self._has_arrived() and showing and showing.start > self._progress + self._longest_wait:
            what = f"Frame {len(self._names) - 1} went in whole, and with no other behind it the display still showed "
            self.twin.note("stale-frame", now(), f"{what}an earlier one {format_time(now() - self._progress)} later")
            self._needs_a_push = False
        self._progress = now()

    async def _see_through(self, values: Values) -> None:
        """Until the latest frame has shown. It is sent again, in case it waits in a pipeline."""
        for _ in range(2 * self.plan.is_lossless):
            await self._until(self._has_arrived, MOST_UNDER_WAY * self._period or WAKING * self.duration.cycle)
            if not self._has_arrived():
                await self._sender.send(values)
        await self._until(self._has_arrived)

    def _has_arrived(self) -> bool:
        """The scoreboard hears of a period only once the next has begun, and a design may wait for us first."""
        showing, sent = self._showing(), len(self._names)
        shows = showing is not None and showing.start >= self._began and showing.fits(self._levels).all()
        if (arrived := sent if shows else self._board.matched) > self._arrived:
            self._longest_wait = max(self._longest_wait, now() - self._progress)
            self._arrived, self._progress = arrived, now()
            self._sender.longest_pause = self._sender.longest_pause or self._longest_wait  # static light has no period
            self._needs_a_push &= arrived < sent or not self._levels.any()  # darkness may be no frame at all
        return self._arrived == sent

    @property
    def _under_way(self) -> int:
        return len(self._names) - self._board.matched

    def _next_stop(self, now: int) -> int | None:
        board, duration = self._board, self.duration
        self._has_arrived()
        is_flowing = now - self._progress <= SLOWER * self._longest_wait
        board.may_be_under_way = is_flowing and self.plan.frames is None
        if board.has_failed:
            return None
        if duration.time:
            return min(now + SLICE * duration.cycle, duration.time) if now < duration.time else None
        patience = TRIAL_TIMEOUT if self.plan.fits is False else FRAME_TIMEOUT
        has_stalled = self._has_timed_out(self._progress + self._starved_for, patience)
        if self.is_done or has_stalled or (board.may_be_under_way and self._has_enough(now)):
            return None
        return now + SLICE * duration.cycle

    def _has_enough(self, now: int) -> bool:
        matched, duration = self._board.matched, self.duration
        if matched >= MANY_FRAMES or matched < LEAST_FRAMES:
            return matched >= MANY_FRAMES
        if self._names.count("noise") > NOISE_FRAMES:
            return duration.spent >= duration.seconds
        return duration.spent >= 3 * duration.seconds if duration.seconds else now >= DIRECTED * duration.cycle

    def expect_the_rest(self) -> None:
        """The user's frames must all show, also those that there was no time to send."""
        for name, values in () if self.plan.frames is None else self._sequence:
            self._names.append(name)
            self._board.expect(self.plan.levels(values))

    def explained(self, now: int, result: Result) -> list[str]:
        board, plan = self._board, self.plan
        has_passed = not any(result.judged(strict=True).fails(finding) for finding in result.findings)
        kinds = ", ".join(dict.fromkeys(self._names[: board.matched])) if plan.frames is None else ""
        notes = [f"{counted(board.matched, 'frame')} showed in {format_time(now)}" + f": {kinds}" * bool(kinds) + "."]
        if has_passed and not self.duration.time and plan.frames is None:
            notes[0] += " Give --time to choose."
        if board.mixed:
            notes.append(f"Let pass, as in a single buffer: {counted(board.mixed, 'period')} with parts of two frames.")
        if self._needs_a_push and board.matched >= LEAST_FRAMES:
            notes.append("Let pass, as in a pipeline: no frame showed until a later one was being sent.")
        if has_passed:
            return notes
        if board.matched < board.expected:
            notes.append(f"Frame {board.matched}, the next, was {self._names[board.matched]}.")
        self._sender.catch_up()
        if self._sender.waiting_for and not (board.has_failed or board.may_be_under_way):
            notes.append(f"The feed had waited for {self._sender.waiting_for} since {format_time(self._sender.moved)}.")
        if board.matched and board.has_failed and not plan.may_mix:
            notes.append("If the design is meant to drop frames, or to mix them as they change, give --lossy.")
        return [*notes, f"To repeat this run, add --seed {plan.feed.seed} --time {-(-now // ns)}ns."]
