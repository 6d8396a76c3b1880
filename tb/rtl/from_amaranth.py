"""Turns an Amaranth component in a Python file into Verilog, in a process of its own: it runs the user's code."""

import ast
import inspect
import json
import os
import runpy
import sys
import traceback
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tlctwin.models.errors import InputError, suggestion
from tlctwin.tools.process import log_tail, supervise

from .design import Design
from .ports import only_top


def to_verilog(design: Design, folder: Path, seconds: float) -> Path:
    """The file is in `folder`, and named after its module."""
    (source,) = design.sources
    request = json.dumps([str(source), design.top, dict(design.parameters), list(map(str, design.includes))])
    log, answer = folder / "tlctwin-amaranth.log", folder / "tlctwin-product"
    command = [sys.executable, "-Bu", "-P", "-m", __name__, request, str(answer)]  # -B: it leaves no __pycache__
    late = f"{source} was stopped after {seconds:g} s, before it gave a design."
    if supervise(command, cwd=folder, env=os.environ, log=log, limit=seconds, late=late) or not answer.exists():
        raise InputError(f"Amaranth could not elaborate {source}:\n{log_tail(log)}")
    return folder / answer.read_text("utf-8")


def _convert(source: str, top: str | None, parameters: Mapping[str, str], includes: list[str]) -> Path:
    from amaranth.back import verilog
    from amaranth.hdl import Elaboratable, Signal

    sys.path[:0] = [str(Path(source).parent), *includes]
    names = runpy.run_path(source, run_name="design")
    classes = {name: it for name, it in names.items() if inspect.isclass(it) and it.__module__ == "design"}
    top = top or only_top([name for name, it in classes.items() if issubclass(it, Elaboratable)])
    if top not in names:
        raise InputError(f"It has no '{top}'. {suggestion(top, classes)}")
    design = names[top]
    if not isinstance(design, Elaboratable):
        try:
            inspect.signature(design).bind(**parameters)
        except TypeError as error:
            raise InputError(f"{top}: {error}. Give each argument with --param NAME=VALUE.") from None
        design = design(**{name: _value(text) for name, text in parameters.items()})
    elif parameters:
        raise InputError(f"{top} is already made, so it takes no parameters. Name its class as the top.")
    public = [it for name, it in vars(design).items() if isinstance(it, Signal) and not name.startswith("_")]
    ports = None if hasattr(design, "signature") else public
    product = Path(f"{top}.v")
    product.write_text(verilog.convert(design, name=top, ports=ports, emit_src=False), encoding="utf-8")
    return product


def _value(text: str) -> Any:
    try:
        return ast.literal_eval(text.title() if text.lower() in ("true", "false") else text)
    except (ValueError, SyntaxError):
        return text


def _main() -> None:
    try:
        Path(sys.argv[2]).write_text(str(_convert(*json.loads(sys.argv[1]))), "utf-8")
    except InputError as error:
        sys.exit(str(error))
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        theirs = [it for it in frames if not {"site-packages", "<frozen runpy>"} & {*Path(it.filename).parts}]
        theirs = [it for it in theirs if it.filename != __file__]
        sys.exit("".join([*traceback.format_list(theirs), *traceback.format_exception_only(error)]))


if __name__ == "__main__":
    _main()
