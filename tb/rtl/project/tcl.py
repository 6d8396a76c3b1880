"""The commands at the top level of a Tcl file, as words. Nothing in it is run.

Variables, arithmetic and a few functions of text are worked out. Any other value is unknown.
"""

import ast
import operator
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from tlctwin.models.errors import InputError
from tlctwin.support.text import read_text

from .paths import shown

UNKNOWN = "\0"  # within a word, for what only running the file would tell
MOST_LETTERS = 10_000  # in a variable

_BLANK = re.compile(r"(?:[^\S\n]|\\\n)*")
_COMMENT = re.compile(r"#(?:\\\n|[^\n])*")
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_VARIABLE = re.compile(r"\$(?:\{([^}]*)\}|((?:\w|::)+(?:\([^)\n]*\))?))")
_INDEX = re.compile(r"\[(?:\d+|\*)\]")  # of a bus, which the vendors' tools take unquoted
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: lambda a, b: a // b if isinstance(a, int) and isinstance(b, int) else a / b,
}


class Command(NamedTuple):
    words: list[str]
    line: int

    def value_of(self, option: str) -> str | None:
        return self.words[self.words.index(option) + 1] if option in self.words[:-1] else None


def commands(file: Path) -> list[Command]:
    reader = _Reader(file)
    try:
        return list(reader.script(""))
    except RecursionError:
        raise InputError(f"{shown(file)}: its brackets are nested too deeply.") from None


class _Reader:
    def __init__(self, file: Path) -> None:
        self._file, self._text, self._at = file, read_text(file), 0
        self._line, self._counted = 1, 0
        self._variables = {"quartus(qip_path)": str(file.parent)}

    def script(self, end: str) -> Iterator[Command]:
        words: list[str] = []
        line = 0
        while True:
            self._take(_BLANK)
            letter = self._text[self._at : self._at + 1]
            if letter in ("", end, "\n", ";"):
                self._at += 1
                if words:
                    self._assign(words)
                    yield Command(words, line)
                if letter in ("", end):
                    return
                words = []
            elif letter == "#" and not words:
                self._take(_COMMENT)
            else:
                if not words:
                    line = self._line_now()
                words.append(self._word(end))

    def _line_now(self) -> int:
        self._line += self._text.count("\n", self._counted, self._at)
        self._counted = self._at
        return self._line

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._at):
            self._at = found.end()
        return found

    def _word(self, end: str) -> str:
        start, depth = self._at, 0
        if self._text[start] == "{":
            for brace in _BRACE.finditer(self._text, start):
                depth += {"{": 1, "}": -1}.get(brace[0], 0)
                if not depth:
                    self._at = brace.end()
                    return self._text[start + 1 : brace.start()]
            raise InputError(f"{shown(self._file)}:{self._line_now()}: this brace is never closed.")
        quoted = self._text[start] == '"'
        self._at += quoted
        word = ""
        while letter := self._text[self._at : self._at + 1]:
            if not quoted and (letter.isspace() or letter in (";", end) or self._text.startswith("\\\n", self._at)):
                return word
            if found := self._take(_VARIABLE):
                word += self._variable(found)
            elif found := self._take(_INDEX):
                word += found[0]
            else:
                self._at += 1
                if quoted and letter == '"':
                    return word
                if letter == "[":
                    inner = list(self.script("]"))
                    letter = self._value(inner[-1].words) if inner else ""
                elif letter == "\\" and (escaped := self._text[self._at : self._at + 1]) in '"[]{}$\\ \n':
                    letter, self._at = escaped, self._at + 1  # any other backslash is a Windows path's
                word += letter
        if quoted:
            self._at = start
            raise InputError(f"{shown(self._file)}:{self._line_now()}: this quote is never closed.")
        return word

    def _variable(self, found: re.Match[str]) -> str:
        name = (found[1] or found[2] or "").removeprefix("::")
        return os.environ.get(name[4:-1], UNKNOWN) if name.startswith("env(") else self._variables.get(name, UNKNOWN)

    def _assign(self, words: list[str]) -> None:
        if len(words) == 3 and words[0] == "set":
            self._variables[words[1].removeprefix("::")] = words[2] if len(words[2]) < MOST_LETTERS else UNKNOWN
        else:  # as in a branch of an `if`
            for name in re.findall(r"\b(?:set|incr|append)\s+(?:::)?(\w+)", " ".join(words)):
                self._variables.pop(name, None)

    def _value(self, words: list[str]) -> str:
        match words:
            case ["file", "join", *parts] if parts:
                return str(Path(*parts))
            case ["file", "dirname", path]:
                return str(Path(path).parent) if UNKNOWN not in path else UNKNOWN
            case ["file", "normalize", path]:
                return path
            case ["info", "script"]:
                return str(self._file)
            case ["get_ports" | "get_port" | "get_nets" | "list", *names]:
                return " ".join(name for name in names if not name.startswith("-"))
            case ["get_pins" | "get_pin" | "get_registers" | "get_keepers", *_]:
                return ""  # inside the design, so no port
            case ["expr", *terms]:
                try:
                    return str(_number(ast.parse(_VARIABLE.sub(self._variable, " ".join(terms)).strip(), mode="eval")))
                except (SyntaxError, ValueError, ArithmeticError, MemoryError):
                    return UNKNOWN
        return UNKNOWN


def _number(node: ast.AST) -> Any:
    match node:
        case ast.Expression(body=inner):
            return _number(inner)
        case ast.Constant(value=int() | float() as value):
            return value
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_number(left), _number(right))
        case ast.Call(func=ast.Name(id="double"), args=[inner]):
            return float(_number(inner))
    raise ValueError
