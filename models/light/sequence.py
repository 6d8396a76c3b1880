"""The frames that should show, in their order, and how far the display has got."""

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

    @property
    def has_started(self) -> bool:
        return self.showing >= 0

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
        if not self._may_loop:
            for passed in range(max(self.showing, 0), number):
                del self.frames[passed]
        self.showing = number
