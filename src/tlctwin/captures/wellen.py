"""FST and GHW files, read as the VCD that a child process makes of them with pywellen.

On a damaged file that library prints a Rust panic, or aborts. In a process of its own, either becomes a plain error.
"""

import re
import subprocess
import sys
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path

from tlctwin.support.text import decoded

from . import text
from .recording import Bit, refusal
from .vcd import Vcd


class WellenDump(Vcd):
    def __init__(self, path: Path, kind: str, rate: float | None = None) -> None:
        self.kind = kind
        super().__init__(path, rate)
        if kind == "GHW" and any(signal.width > 1 for signal in self.signals):
            self.notes = ["The bits of a vector in a GHW file count from 0 on the right, whatever its declared range."]

    def _blocks(self, bits: Collection[Bit]) -> Iterator[text.Block]:
        codes = {decoded(bit.net) for bit in bits if isinstance(bit.net, bytes)}
        return text.whole_lines(self._path, self._convert(codes))

    def _convert(self, codes: Collection[str]) -> Iterator[tuple[bytes, float]]:
        command = [sys.executable, "-P", str(Path(__file__).with_name("wellen_child.py")), str(self._path), *codes]
        with tempfile.TemporaryFile() as log, subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log) as child:
            assert child.stdout
            try:
                while piece := child.stdout.read(text.BLOCK):
                    yield piece, 0.0
                child.wait()
            finally:
                child.kill()
            if child.returncode:
                log.seek(0)
                raise refusal(self._path, self._explain(log.read()))

    def _explain(self, log: bytes) -> str:
        reason = re.search(rb"(?m)^(?:tlctwin: (.+)|(memory allocation .*))", log)
        why = decoded(reason[1] or reason[2])[:200] if reason else "the reader gave up"
        if self.kind == "GHW" and why.startswith("not yet implemented"):
            matrix = "multi-dimensional" in why
            signal = "that is a multi-dimensional array (a matrix)" if matrix else f"of an unusual type ({why})"
            return (
                f"has a signal {signal}, which pywellen cannot read from a GHW file. "
                "Run GHDL with --fst=FILE or --vcd=FILE in place of --wave."
            )
        return (
            f"cannot be read as {self.kind} ({why}). It may be cut off or damaged: "
            "let the simulator finish, or dump a VCD."
        )
