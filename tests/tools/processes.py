"""For watching the processes that a test has started."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path


def descendants(pid):
    """The command line of each, by its number."""
    found = {}
    for children in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(FileNotFoundError, ProcessLookupError):
            for child in map(int, children.read_text().split()):
                found |= {child: Path(f"/proc/{child}/cmdline").read_text(), **descendants(child)}
    return found


def tlctwin_under(limit, line):
    """A command, after the shell's `ulimit` with these words."""
    command = ["bash", "-c", f'ulimit {limit}; exec "$0" -m tlctwin {line}', sys.executable]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert "Traceback" not in done.stdout + done.stderr
    return done


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


def eventually(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.05)
    return False
