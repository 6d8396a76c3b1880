"""The frames that should show, in their order, and how far the display has got."""

from collections.abc import Callable

from .comparison import ExpectedFrame

_LOOK_AHEAD = 64  # frames


class FrameSequence:
    """Frames go by their numbers. Those that have passed are dropped, unless they `may_loop`."""

    def __init__(self, may_loop: bool) -> None:
        self.count = 0
        self.showing = -1
        self.unseen: set[int] = set()
        self.frames: dict[int, ExpectedFrame] = {}
        self._may_loop = may_loop
        self._doubted: dict[int, None] = {}  # passed while some outputs were not judged, so perhaps still showing
        self._oldest = 0  # of the frames that are kept

    @property
    def has_started(self) -> bool:
        return self.showing >= 0

    @property
    def is_in_doubt(self) -> bool:
        return bool(self._doubted)

    @property
    def following(self) -> int:
        return self.after(self.showing)

    def after(self, number: int) -> int:
        return 0 if self._may_loop and number + 1 == self.count else number + 1

    def append(self, frame: ExpectedFrame) -> None:
        self.frames[self.count] = frame
        self.unseen.add(self.count)
        self.count += 1

    def withdraw_unseen(self) -> None:
        self.count -= len(self.unseen)
        self.unseen.clear()

    def candidates(self, may_stay: bool) -> list[int]:
        """What could show next, the likeliest first."""
        staying = [self.showing] if may_stay else []
        nearest = [self.following, *staying, *range(self.following + 1, self.following + _LOOK_AHEAD)]
        return [number for number in nearest if number in self.frames]

    def advance(self, number: int) -> None:
        self.unseen.discard(number)
        self.showing = number
        while self._oldest < number and not (self._may_loop or self._doubted):
            del self.frames[self._oldest]
            self._oldest += 1

    def doubt(self) -> None:
        """Before an advance: the frame that shows looks like the next, but only while an upset hides some outputs."""
        self._doubted[self.showing] = None

    def reconsider(self, fits: Callable[[ExpectedFrame], bool]) -> None:
        """Keep the doubts that a new period bears out, and go back to the latest if nothing further on fits it."""
        earlier = dict.fromkeys(number for old in self._doubted for number in (old, self.after(old)))
        possible = [number for number in earlier if fits(self.frames[number])]
        if any(fits(self.frames[number]) for number in (self.showing, self.following) if number in self.frames):
            self._doubted = dict.fromkeys(number for number in possible if number != self.showing)
        elif possible:
            if not self._may_loop:  # else they may have shown on the way round
                self.unseen.update(range(possible[-1] + 1, self.showing + 1))
            self._doubted, self.showing = dict.fromkeys(possible[:-1]), possible[-1]
