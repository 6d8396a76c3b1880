"""Runs pytest once for each mutation, each time in a fork. No file is changed."""

import gc
import multiprocessing
import os
import resource
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from io import StringIO
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple, TypeVar

import hypothesis
import pytest
from coverage import Coverage, CoverageData

from tlctwin.models.errors import InputError

from .status import GradedMutant, MutantStatus

T = TypeVar("T")
SourceLine = tuple[Path, int]

_SPARE_SECONDS = 5  # of CPU time, beyond twice what the tests take with no mutation
_MEMORY = 4 << 30  # bytes
_PYTEST_FLAGS = ("--exitfirst", "--tb=no", "--rootdir=.", "-pno:cacheprovider", "-pno:unraisableexception")
_PYTEST_MARKS = ("-m", "not system and not full")
_AT_IMPORT = ""  # coverage's context outside any test


class Mutation(NamedTuple):
    name: str
    apply: Callable[[], MutantStatus | None]  # it gives a status only if the tests cannot be run
    line: SourceLine | None = None


class Baseline(NamedTuple):
    """A run with no mutation."""

    seconds: dict[str, float]  # of CPU time, by test
    reached_by: dict[SourceLine, list[str]]

    def tests_of(self, line: SourceLine | None) -> set[str]:
        """What runs at import may matter to any test. So may a constant, which has no line of its own at run time."""
        tests = self.reached_by.get(line, []) if line else []
        return set(self.seconds if not tests or _AT_IMPORT in tests else tests)


def try_mutations(mutations: Sequence[Mutation], tests: Sequence[str]) -> Iterator[GradedMutant]:
    baseline = _in_fork(partial(_baseline, tests, {mutation.line[0] for mutation in mutations if mutation.line}))
    if not isinstance(baseline, Baseline):
        command = " ".join(["pytest", *tests])
        raise InputError(f"The tests do not pass with no mutation, so no catch would count. Run: {command}")
    order = sorted(baseline.seconds, key=baseline.seconds.__getitem__)
    for mutation in mutations:
        wanted = baseline.tests_of(mutation.line)
        chosen = [test for test in order if test in wanted]
        seconds = _SPARE_SECONDS + 2 * sum(baseline.seconds[test] for test in chosen)
        outcome = _in_fork(partial(_first_failure, mutation, chosen, seconds))
        verdict = outcome if isinstance(outcome, GradedMutant) else GradedMutant(mutation.name, outcome)
        order.sort(key=lambda test: test != verdict.evidence)  # it will likely catch the next one too
        yield verdict


def forget_imports() -> None:
    """From now on, importing any of tlctwin runs its source afresh."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "tlctwin"]:
        del sys.modules[name]


def _in_fork(job: Callable[[], T]) -> T | MutantStatus:
    def work(sender: Connection) -> None:
        gc.freeze()  # else each collection walks, and so copies, all of the parent's objects
        sender.send(job())

    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=work, args=[sender])
    child.start()
    sender.close()
    try:
        result: T = receiver.recv()
    except EOFError:
        child.join()
        return MutantStatus.TIMED_OUT if child.exitcode == -signal.SIGPROF else MutantStatus.CRASHED
    child.join()
    return result


def _baseline(tests: Sequence[str], sources: set[Path]) -> Baseline | None:
    forget_imports()
    coverage = Coverage(data_file=None, config_file=False, include=[str(path) for path in sources])
    coverage.set_option("run:core", "ctrace")  # the default of newer Pythons cannot tell the tests apart
    recorder = _Recorder(coverage)
    if sources:
        coverage.start()
    exit_code = _pytest(tests, recorder)
    coverage.stop()
    if exit_code != pytest.ExitCode.OK:
        return None
    data = coverage.get_data() if sources else CoverageData(no_disk=True)
    reached_by = {(path, n): names for path in sources for n, names in data.contexts_by_lineno(str(path)).items()}
    return Baseline(recorder.seconds, reached_by)


def _first_failure(mutation: Mutation, tests: list[str], seconds: float) -> GradedMutant:
    signal.setitimer(signal.ITIMER_PROF, seconds)  # CPU time, so that a busy machine changes no verdict
    resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    if status := mutation.apply():
        return GradedMutant(mutation.name, status)
    for file in dict.fromkeys(test.partition("::")[0] for test in tests):  # collecting them all would take longer
        selector = _Selector(tests)
        exit_code = _pytest([file], selector)
        if selector.failure:
            return GradedMutant(mutation.name, MutantStatus.CAUGHT, selector.failure)
        if exit_code not in (pytest.ExitCode.OK, pytest.ExitCode.NO_TESTS_COLLECTED):
            return GradedMutant(mutation.name, MutantStatus.CRASHED, f"{file}: pytest's exit status is {exit_code}")
    return GradedMutant(mutation.name, MutantStatus.SURVIVED)


def _pytest(paths: Sequence[str], plugin: object) -> int:
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    phases = (hypothesis.Phase.explicit, hypothesis.Phase.generate)  # shrinking a failure is slow
    hypothesis.settings.register_profile("mutants", phases=phases, derandomize=True, deadline=None)
    hypothesis.settings.load_profile("mutants")
    with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
        return pytest.main([*paths, *_PYTEST_FLAGS, *_PYTEST_MARKS], [plugin])


class _Recorder:
    """A pytest plugin that notes each test's time, and tells coverage which test is running."""

    def __init__(self, coverage: Coverage) -> None:
        self._coverage = coverage
        self.seconds: dict[str, float] = {}

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        if Coverage.current() is self._coverage:
            self._coverage.switch_context(nodeid)
        self.seconds[nodeid] = -time.process_time()

    def pytest_runtest_logfinish(self, nodeid: str) -> None:
        self.seconds[nodeid] += time.process_time()


class _Selector:
    """A pytest plugin that runs these tests in this order, and notes the one that fails."""

    def __init__(self, tests: Iterable[str]) -> None:
        self._ranks = {test: rank for rank, test in enumerate(tests)}
        self.failure = ""

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        items[:] = sorted((item for item in items if item.nodeid in self._ranks), key=lambda i: self._ranks[i.nodeid])

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        self._note(report)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self._note(report)

    def _note(self, report: pytest.CollectReport | pytest.TestReport) -> None:
        if report.failed:
            self.failure = report.nodeid
