"""`make bench`, or `python -m benchmarks [NAME ...]`: prints each figure, and writes them all to build/bench.json."""

import json
import os
import platform
import sys
from dataclasses import asdict
from importlib import import_module
from pathlib import Path

from tlctwin.files import write_text

from .figures import Figure

NAMES = ("cosim", "models", "commands", "core", "regress", "fpga")


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        raise SystemExit(f"There is no benchmark {', '.join(sorted(unknown))}. Choose from {', '.join(NAMES)}.")
    figures: list[Figure] = []
    machine = {"cores": os.cpu_count(), "system": platform.platform(), "python": platform.python_version()}
    for name in names or NAMES:
        for figure in import_module(f".{name}", __package__).measure():
            verdict = "" if not figure.target else "met" if figure.met else "MISSED"
            print(f"{figure.work:<52}{figure.value:>9.4g} {figure.unit:<30}{figure.target:<8}{verdict}", flush=True)
            figures.append(figure)
            rows = [asdict(each) | {"met": each.met} for each in figures]
            write_text(Path("build/bench.json"), json.dumps({"machine": machine, "figures": rows}, indent=1) + "\n")


if __name__ == "__main__":
    main(sys.argv[1:])
