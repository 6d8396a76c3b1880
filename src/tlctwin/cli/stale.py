"""An earlier run's report must not pass for that of a run which gave no verdict."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import click

from tlctwin.support.files import check_outputs, identity, is_stream

_FLAGS = ("--json", "--junit", "--html")
_KEY = "tlctwin.stale"
_EXCERPT = 4096  # bytes at each end of a file, which tell whether it is a report of ours
_OURS = re.compile(
    rb'\A\{\s*"format": \d+,\s*"(verdict|frames_sent)": '
    rb'|\A<\?xml .*\n<testsuites .*\n  <testsuite .*\n    <testcase name=("verdict"|".*" classname="regress\.)'
    rb"|<footer>Made by tlctwin, [^<]*</footer>\s*</main>"
)


class ReportFiles:
    """Those that a command line names. It is read word by word here, since click may refuse it."""

    def __init__(self, ctx: click.Context, arguments: Sequence[str]) -> None:
        self._paths: dict[str, Path] = {}
        self.inputs: list[Path] = []  # every other word, and what the command finds later
        words = iter(arguments)
        for word in words:
            flag, equals, value = word.partition("=")
            if flag in _FLAGS:
                self._paths[flag] = Path(value if equals else next(words, ""))
            else:
                self.inputs.append(Path(value if flag.startswith("--") else word))
        ctx.meta[_KEY] = self

    @staticmethod
    def current() -> "ReportFiles":
        files: ReportFiles = click.get_current_context().meta[_KEY]
        return files

    def remove(self) -> None:
        for path in self._paths.values():
            with suppress(OSError):
                if self._is_free(path) and _is_ours(path):
                    path.resolve().unlink()

    def withdraw(self, reason: str) -> None:
        """Remove them, and leave a JUnit file that holds the error."""
        self.remove()
        with suppress(Exception):  # whatever stopped the run may stop this too
            if (path := self._paths.get("--junit")) and self._is_free(path) and not path.exists():
                from tlctwin.report.junit import Case, write_junit

                write_junit(path, "tlctwin", [Case("verdict", "tlctwin", error=reason)])

    def _is_free(self, path: Path) -> bool:
        taken = set()
        for other in self.inputs:
            with suppress(OSError):  # a word that cannot be a path
                taken.add(identity(other))
        return not is_stream(path) and identity(path) not in taken


def claim_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Check a command's outputs, and remove the earlier reports now, since a run that is killed cannot."""
    files = ReportFiles.current()
    files.inputs += (inputs := list(filter(None, inputs)))
    check_outputs(outputs, inputs)
    files.remove()


def _is_ours(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(_EXCERPT)
        file.seek(max(len(head), path.stat().st_size - _EXCERPT))
        return bool(_OURS.search(head + file.read()))
