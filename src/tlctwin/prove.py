"""Prove that a controller keeps the datasheet, for every input and for ever."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from tlctwin.bitstream.toolchain import Toolchain
from tlctwin.models.chip_count import guess_chips
from tlctwin.models.circuit import Circuit, Scan
from tlctwin.models.parts.units import second
from tlctwin.models.result import Finding, Result
from tlctwin.models.rules.findings import finding
from tlctwin.models.trace import ROW
from tlctwin.proof.abc import Answer
from tlctwin.proof.monitor import Monitor
from tlctwin.proof.problem import LATCHES, Problem
from tlctwin.proof.search import Search
from tlctwin.proof.subject import Subject
from tlctwin.proof.verdicts import Property, Proved, judged, replayed
from tlctwin.report import board
from tlctwin.rig import Rig
from tlctwin.rig.electrical import least_of
from tlctwin.rig.expected import length_note
from tlctwin.rig.values import plain
from tlctwin.support.files import scratch_folder
from tlctwin.support.units import counted, format_quantity
from tlctwin.tb.rtl import sources
from tlctwin.tb.rtl.bindings import RESET_CYCLES
from tlctwin.tb.rtl.design import Design

TIMEOUT = 300.0  # seconds
FEW_WORDS = 8  # a larger RAM is left out, unless a counterexample needs it


def prove(
    rig: Rig,
    *,
    strict: bool = False,
    timeout: float = TIMEOUT,
    tell: Callable[[str], None] = lambda sentence: None,
) -> Proved:
    """Prove the rig's design, or else our core. What is open after `timeout` seconds is undecided."""
    with scratch_folder() as scratch:
        toolchain = Toolchain(scratch, notify=tell, limit=max(timeout, TIMEOUT))
        toolchain.require("yosys")  # its first start is slow, and not part of the time
        deadline = time.monotonic() + timeout
        rig, design = _with_design(rig, scratch)
        sized = partial(_circuit, rig)
        subject = Subject(design, sized(1, 1), rig.chain.chains, rig.prove.assume, scratch, toolchain)
        chains, notes = subject.bindings.chains, subject.notes

        def searched(circuit: Circuit, most_words: int | None = FEW_WORDS) -> tuple[Problem, Search]:
            machine = subject.machine(most_words, any_reset=rig.prove.any_reset)
            problem = subject.problem(machine, Monitor(circuit, machine.tick, strict))
            return problem, Search(problem, subject.toolchain, deadline, partial(_tell_of_round, tell, deadline))

        if (chips := rig.chain.chips) is None:
            chips = _counted_chips(*searched(sized(1, chains)))
            notes.append(length_note(chips or 1, known=bool(chips)))
        problem, search = searched(sized(chips or 1, chains))
        search.decide(list(problem.literals), rig.waivers)
        properties = {rule: judged(problem, rule, answer) for rule, answer in search.answers.items()}
        doubtful = [rule for rule, it in search.answers.items() if rule != LATCHES and problem.rests_on_a_cut(it)]
        if doubtful:
            whole, again = searched(problem.monitor.circuit, None)
            again.decide(doubtful, rig.waivers)
            properties |= {rule: judged(whole, rule, again.answers[rule]) for rule in doubtful}

    found = _earned(list(properties.values()))
    result = _result(problem, found, search.answers[LATCHES], rig)
    return Proved(found, result, tuple(notes), tuple(_assumed(rig, subject, problem)), subject.top, problem.monitor)


def monitor_for(rig: Rig, *, strict: bool = False) -> Monitor:
    """For a controller whose pins change only as the rig's clock rises."""
    return Monitor(_circuit(rig, rig.chain.chips or 1, rig.chain.chains or 1), round(second / _clock(rig)), strict)


def _clock(rig: Rig) -> float:
    return max(rig.design.clocks.values(), default=rig.core.clock)


def _with_design(rig: Rig, scratch: Path) -> tuple[Rig, Design]:
    if rig.design.is_given:
        return rig, sources.gathered(rig.design_settings())
    from tlctwin.export import verilog

    rig = rig.changed("core", clock=_clock(rig))
    (core := scratch / "tlctwin.v").write_text(verilog(rig), encoding="utf-8")
    rig = rig.changed("chain", chips=rig.chain.chips or 1, chains=rig.chain.chains or 1)
    return rig, Design(sources=(core,), top=core.stem, clocks={"clk": rig.core.clock}, resets=("rst",))


def _circuit(rig: Rig, chips: int, chains: int) -> Circuit:
    """The row pins and the LEDs have no part in a proof, and of the currents only the highest."""
    bare = rig.bare_circuit()
    delay = {pin: time for pin, time in bare.delay.items() if pin != ROW}
    return replace(bare, chips=chips, chains=chains, scan=Scan(), delay=delay, r_ref=least_of(plain(rig.chain.r_ref)))


def _tell_of_round(tell: Callable[[str], None], deadline: float, rules: Sequence[str]) -> None:
    tell(f"Still open, with {deadline - time.monotonic():.0f} s left: {', '.join(rules)}")


def _counted_chips(problem: Problem, search: Search) -> int | None:
    """From a run that latches, and then goes on at random."""
    answer = search.find_a_latch()
    if answer.cycles is None:
        return None
    run = problem.run(answer, seed=0, longer=2 * answer.cycles)
    return guess_chips(problem.monitor.circuit.part, [run.pins])


def _earned(properties: Sequence[Property]) -> tuple[Property, ...]:
    """A design that does nothing breaks no rule."""
    (latches,) = (it for it in properties if it.rule == LATCHES)
    if latches.verdict == "proved":
        return tuple(properties)
    reason = "that proves nothing of a design that is not known to latch"
    return tuple(Property(it.rule, "undecided", 0, reason) if it.verdict == "proved" else it for it in properties)


def _result(problem: Problem, properties: Sequence[Property], latch: Answer, rig: Rig) -> Result:
    part = problem.monitor.circuit.part
    examples = sorted(filter(None, (it.counterexample for it in properties)), key=lambda it: it.finding.time)
    findings: list[Finding] = [it.finding for it in examples]
    if latch.never:
        findings.append(finding(part, LATCHES, "No inputs ever make the design shift a picture in and latch it"))
    undecided = [it.rule for it in properties if it.verdict == "undecided" and it.rule not in rig.waivers]
    if undecided and all(it.rule in rig.waivers for it in findings):
        findings.append(finding(part, "not-proved", f"Neither proved nor refuted: {', '.join(undecided)}"))
    shown = examples[0].result if examples else replayed(problem, problem.run(latch, longer=1))
    return replace(shown, findings=findings, margins=(), pictures=(), not_checked=(), tolerated_skew=None).judged(
        waivers=rig.waivers
    )


def _assumed(rig: Rig, subject: Subject, problem: Problem) -> Iterator[str]:
    machine, bindings = problem.machine, subject.bindings
    yield f"{machine.clock_name} runs at {format_quantity(second / machine.period, 'Hz')}, with an even duty cycle."
    later = "at any time" if rig.prove.any_reset else "never again; --any-reset lets it come at any time"
    for name in bindings.resets:
        yield f"{name} is active for the first {RESET_CYCLES} clocks, and then {later}."
    if machine.has_lock:
        yield f"The PLL locks after {RESET_CYCLES} clocks, and stays locked."
    yield from (f"{name} is {value}." for name, value in bindings.fixed.items())
    yield from (f"{expression} holds at every clock." for expression in rig.prove.assume)
    if free := [name for name in machine.inputs if name not in bindings.resets]:
        yield f"These change only as the clock rises, and are otherwise free: {', '.join(free)}."
    if (circuit := problem.monitor.circuit).delay or circuit.skew:
        yield board.wiring(circuit)
    if problem.start:
        yield f"The pins count once they have a level, which is after {counted(problem.start, 'clock')}."
