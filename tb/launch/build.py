"""What to compile, and a cache of what has been compiled."""

import hashlib
import re
import shutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from tlctwin import tools
from tlctwin.models.errors import InputError
from tlctwin.support.files import scratch_folder
from tlctwin.support.progress import Progress, quietly
from tlctwin.tools.process import SHOWN_LINES, STEP_SECONDS, ending, supervise

_ERROR = re.compile(r"error|\.vhdl?:\d+:\d+: ", re.IGNORECASE)  # GHDL does not call its errors so
_OWN_WARNING = re.compile(r"tlctwin_\w+\.s?v:\d+: +(warning)?:|.*: warning: input port \w+ is coerced")
FORMAT = 1  # raise it when a change to the compilers' commands makes the cached builds wrong


class CompileError(InputError):
    """A compiler refused the design, or crashed on it."""


@dataclass(frozen=True, kw_only=True)
class Build:
    simulator: str
    top: str
    sources: Sequence[Path] = ()
    generated: Mapping[str, str] = field(default_factory=dict)  # text by file name; compiled after `sources`
    libraries: Mapping[str, Sequence[Path]] = field(default_factory=dict)  # VHDL files, in the place of `sources`
    library: str = "work"  # of a VHDL top
    includes: Sequence[Path] = ()
    defines: Mapping[str, str] = field(default_factory=dict)
    parameters: Mapping[str, str] = field(default_factory=dict)
    flags: Sequence[str] = ()  # for the compiler
    public: bool = False  # Verilator shows cocotb every signal, not only those marked public; it runs slower
    quick: bool = False  # Verilator's C++ is not optimised, which suits a short run
    coverage: Path | None = None  # the file for Verilator's line and toggle counts
    cwd: Path | None = None  # of the compiler and the simulator; None for a temporary folder


class BuildFolder:
    """A temporary folder in which one build is compiled. It is not in the cache, whose path make may not take.

    `timeout` is the user's limit for a step that only reads the design.
    """

    def __init__(self, build: Build, path: Path, timeout: float | None = None) -> None:
        self.build = build
        self.path = path
        self.timeout = timeout
        self.tool = tools.require(build.simulator)
        for name, text in build.generated.items():
            (path / name).write_text(text, encoding="utf-8")
        self.sources = [*(file.absolute() for file in build.sources), *(path / name for name in build.generated)]

    def call(self, command: Sequence[str]) -> Path:
        """Run one step of the compiler, and return the file that holds its output."""
        log = self.path / "compiler.log"
        log.write_bytes(b"")
        title, limit = tools.SIMULATORS[self.build.simulator].title, self.timeout or STEP_SECONDS
        late = f"{title} was stopped after {limit:g} s of compiling. Look for an endless loop in a constant function"
        late += " or a generate block." + " If the design is only large, give a longer --timeout." * bool(self.timeout)
        env = self.tool.environment() | dict.fromkeys(("TMP", "TMPDIR"), str(self.path))
        status = supervise(command, cwd=self.build.cwd or self.path, env=env, log=log, limit=limit, late=late)
        if status < 0:
            raise CompileError(f"{title}'s compiler {ending(status)}.")
        if status:
            lines = log.read_text(errors="replace").replace(f"{self.path}/", "").splitlines()
            lines = [line for line in lines if not _OWN_WARNING.match(line)]
            first_error = next((n for n, line in enumerate(lines) if _ERROR.search(line)), 0)
            shown = lines if len(lines) <= SHOWN_LINES else lines[first_error : first_error + SHOWN_LINES]
            raise CompileError("\n".join([f"{title} could not compile the design:", *shown]))
        return log


def compiled(
    build: Build,
    make: Callable[[BuildFolder], Path],
    *,
    expand: Callable[[BuildFolder], Path] | None = None,
    recipe: object = None,
    progress: Progress = quietly,
) -> Path:
    """The cached folder that holds the file which `make` returns.

    It is made again when the tool, the build, a source or `recipe` differs. `expand` writes the sources with the
    files that they include, so that those count too.
    """
    texts = [read_source(path) for path in build.sources] + [text.encode() for text in build.generated.values()]
    with scratch_folder() as scratch:
        build_folder = BuildFolder(build, scratch)
        if expand and any(b"`include" in text for text in texts):
            texts.append(expand(build_folder).read_bytes().replace(bytes(scratch), b""))

        def fill(folder: Path) -> None:
            progress(f"Compiling with {tools.SIMULATORS[build.simulator].title}", None)
            shutil.copy(make(build_folder), folder)

        sources = [path.absolute() for path in build.sources]
        settings = replace(build, generated={}, coverage=None, cwd=None, sources=sources)
        return tools.cached(f"builds/{digest(FORMAT, build_folder.tool, settings, recipe, *texts)}", fill)


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


def read_source(source: Path) -> bytes:
    try:
        return source.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the source {source}: {error.strerror}.") from None
