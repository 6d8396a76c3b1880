"""Which engine tries which rules, and for how long."""

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from dataclasses import replace
from threading import Event

from tlctwin.bitstream.toolchain import Toolchain

from .abc import Answer, Attempt, Engine, attempt_all
from .aig import FALSE
from .enumeration import MOST_INPUTS, enumerate_states
from .problem import LATCHES, Problem

WORKERS = 2
_FIRST_ROUND = 4  # seconds

_COUNTING = ("short-frame", "long-frame", "extra-clock-missing", "dc-bit-lost")  # no use trying briefly

# With the share of a round's time. Reachability counts its way through a frame, which induction cannot.
_TO_PROVE: dict[Engine, float] = {
    "bmc": 0.5, "quick reach": 8, "random": 1, "pdr": 1, "sifting reach": 3, "reach": 2,
}  # fmt: skip
_TO_FIND: dict[Engine, float] = {"random": 1, "bmc": 1, "reach": 3, "pdr": 1}


class Search:
    """`answers` has what is known of each rule so far. `tell` hears of each round, with the rules that are open.

    A rule is first tried with the problem's words left out, which only adds behaviour. A trace that leans on one
    brings that word back.
    """

    def __init__(
        self, problem: Problem, toolchain: Toolchain, deadline: float, tell: Callable[[Sequence[str]], None]
    ) -> None:
        self.answers = {rule: Answer(never=literal == FALSE) for rule, literal in problem.literals.items()}
        self._left_out = {rule: frozenset(() if rule == LATCHES else problem.words) for rule in problem.literals}
        self._problem, self._toolchain, self._deadline, self._tell = problem, toolchain, deadline, tell

    def find_a_latch(self) -> Answer:
        self._briefly(self._open([LATCHES]))
        for seconds in self._rounds([LATCHES]):
            self._race([LATCHES], _TO_FIND, seconds)
        return self.answers[LATCHES]

    def decide(self, rules: Collection[str], waived: Collection[str]) -> None:
        """Once a rule is refuted, its round is the last. A waived rule neither needs a round nor ends them."""
        self._briefly([rule for rule in self._open(rules) if rule not in _COUNTING])
        counted = [rule for rule in rules if rule not in waived]
        for seconds in self._rounds(counted):
            if LATCHES in self._open(rules):
                self._race([LATCHES], _TO_FIND, seconds)
            unbroken = [rule for rule in self._open(rules) if rule != LATCHES]
            for group in self._groups(unbroken, is_first_round=seconds == _FIRST_ROUND):
                while self._race(group, _TO_PROVE, seconds) and (group := self._open(group)):
                    pass
            traces = [it for rule in counted if rule != LATCHES and (it := self.answers[rule]).cycles is not None]
            if not all(map(self._problem.rests_on_a_cut, traces)):
                return

    def _open(self, rules: Collection[str]) -> list[str]:
        return [rule for rule in rules if not self.answers[rule].never and self.answers[rule].cycles is None]

    def _rounds(self, rules: Collection[str]) -> Iterator[int]:
        seconds = _FIRST_ROUND
        while self._open(rules) and self._left > 1:
            self._tell(self._open(rules))
            yield seconds
            seconds *= 4

    @property
    def _left(self) -> float:
        return self._deadline - time.monotonic()

    def _briefly(self, rules: Sequence[str]) -> None:
        """A second of induction decides most timing rules."""

        def attempt(share: Sequence[str]) -> list[Answer]:
            attempts = [Attempt(self._problem.cone([it]), "random" if it == LATCHES else "pdr", 1) for it in share]
            return attempt_all(self._toolchain, attempts, self._left) if share else []

        shares = [rules[worker::WORKERS] for worker in range(WORKERS)]
        with ThreadPoolExecutor(WORKERS) as pool:
            for share, answers in zip(shares, pool.map(attempt, shares), strict=True):
                self.answers |= zip(share, answers, strict=True)

    def _groups(self, rules: Sequence[str], *, is_first_round: bool) -> list[list[str]]:
        """Rules are decided as cheaply together. After one round, only those that read the same registers are."""
        groups: dict[object, list[str]] = {}
        for rule in rules:
            cone = self._problem.cone([rule], left_out := self._left_out[rule])
            registers = self._problem.machine.registers.intersection(cone.latches)
            key = rule in self._problem.monitor.data_rules if is_first_round else registers
            groups.setdefault((key, left_out), []).append(rule)
        return sorted(groups.values(), key=lambda group: (group[0] in self._problem.monitor.data_rules, -len(group)))

    def _race(self, rules: Sequence[str], engines: dict[Engine, float], seconds: int) -> bool:
        """Whether an engine got any further with the rules. The first that does stops the others."""
        cone, is_over = self._problem.cone(rules, self._left_out[rules[0]]), Event()

        def stop_if_over(*_: object) -> None:
            if is_over.is_set():
                raise CancelledError

        def attempt(engine: Engine) -> Answer:
            stop_if_over()
            if (left := int(self._left)) < 1:
                return Answer()
            limit = min(round(seconds * engines[engine]), max(left - 1, 1))
            return attempt_all(replace(self._toolchain, progress=stop_if_over), [Attempt(cone, engine, limit)], left)[0]

        with ThreadPoolExecutor(WORKERS) as pool:
            is_small = engines is _TO_PROVE and len(cone.inputs) <= MOST_INPUTS and cone.latches
            limit = min(seconds * max(engines.values()), self._left)
            running = [pool.submit(enumerate_states, cone, limit, stop_if_over)] if is_small else []
            running += [pool.submit(attempt, engine) for engine in engines]
            try:
                return any(self._learn(rules, done.result()) for done in as_completed(running))
            finally:
                is_over.set()

    def _learn(self, rules: Sequence[str], answer: Answer) -> bool:
        left_out, words = self._left_out[rules[0]], self._problem.words
        for _, needed in sorted(answer.needed.items()):
            if leant_on := [word for word in sorted(left_out) if not words[word].isdisjoint(needed)]:
                self._left_out |= dict.fromkeys(rules, left_out - {leant_on[0]})
                return True
        if answer.cycles is not None and len(rules) > 1:
            self._left_out |= dict.fromkeys(rules, frozenset(words))  # those that hold may not need what this did
            rules = sorted(self._problem.run(answer).fired.intersection(rules))
        if answer.never or answer.cycles is not None:
            self.answers |= dict.fromkeys(rules, answer)
            return bool(rules)
        self.answers |= {rule: answer for rule in rules if answer.depth > self.answers[rule].depth}
        return False
