"""A pytest plugin that runs the collected tests once for each mutation, each time in a fork."""

import multiprocessing
from collections.abc import Callable, Iterable
from multiprocessing.connection import Connection

import pytest
from _pytest.runner import runtestprotocol

from tlctwin.models.errors import InputError

from .fate import Fate, Verdict
from .models import Mutation


def try_mutations(mutations: Iterable[Mutation], tests: Iterable[str], tell: Callable[[Verdict], None]) -> None:
    plugin = _Forks(mutations, tell)
    status = pytest.main([*tests, "--no-header", "--no-summary", "-qq", "-s", "-pno:cacheprovider"], [plugin])
    if plugin.objection or status != pytest.ExitCode.OK:
        raise InputError(
            f"The tests do not pass with no mutation ({plugin.objection or status!r}), so no catch counts."
        )


class _Forks:
    def __init__(self, mutations: Iterable[Mutation], tell: Callable[[Verdict], None]) -> None:
        self._mutations, self._tell = mutations, tell
        self.objection = ""

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed:  # to be collected
            return True
        tests = list(session.items)
        self.objection = _try(Mutation("none", lambda: None), tests).evidence
        for mutation in () if self.objection else self._mutations:
            verdict = _try(mutation, tests)
            tests.sort(key=lambda test: test.nodeid != verdict.evidence)  # it will likely catch the next one too
            self._tell(verdict)
        return True


def _try(mutation: Mutation, tests: list[pytest.Item]) -> Verdict:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_first_failure, args=(mutation, tests, sender))
    child.start()
    sender.close()
    try:
        failure = receiver.recv()
    except EOFError:
        return Verdict(mutation.name, Fate.CRASHED, "the tests' process died")
    finally:
        child.join()
    return Verdict(mutation.name, Fate.CAUGHT if failure else Fate.SURVIVED, failure)


def _first_failure(mutation: Mutation, tests: list[pytest.Item], sender: Connection) -> None:
    mutation.apply()
    tests[0].config.option.tbstyle = "no"
    failures = (test.nodeid for test in tests if any(report.failed for report in runtestprotocol(test, log=False)))
    sender.send(next(failures, ""))
