"""For running the commands that a page shows, as a user's shell would."""

import os
import re
import sys
from pathlib import Path

from tlctwin import tools

EXAMPLES = Path(__file__).parents[1] / "examples"


def commands(example):
    """Each block of the example's README, as its lines."""
    text = (EXAMPLES / example / "README.md").read_text(encoding="utf-8")
    return [block.splitlines() for block in re.findall(r"```sh\n(.*?)```", text, re.DOTALL)]


def environment():
    """With our Python and Icarus on PATH, and nothing of the pytest or make that runs the tests."""
    path = [str(Path(sys.executable).parent), str(tools.require("icarus").program.parent), os.environ["PATH"]]
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("PYTEST", "MAKE", "SIM"))}
    return inherited | {"PATH": os.pathsep.join(path)}
