"""From TOML to tables, with errors that name the file, the line and the key."""

import re
import tomllib
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

import msgspec
from msgspec.structs import fields, replace

from tlctwin.models.errors import InputError, suggestion
from tlctwin.support.text import read_text

from .values import convert

FORMAT = 1

Root = TypeVar("Root", bound=msgspec.Struct)

_KINDS = {
    "int": "a whole number",
    "float": "a number",
    "str": "text in quotes",
    "bool": "true or false",
    "object": "a table",
    "array": "a list",
}
_SYNTAX_HINTS = {
    r"^```": "Remove the Markdown fence.",
    r"[\u2018-\u201e]": 'Use plain quotes, "like this".',
    r"[^\S \t]|\u200b": "It holds a no-break or invisible space; type the line again.",
    r'"[^"]*\\': "Write a path with /, or in 'single quotes'.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"=\s*[-+]?\d+,\d": "Write a decimal point, and no thousands separator.",
    r"=\s*[^\s\"'\[{][^\"'#]*(?<=[^\d\s])": 'Text and values with a unit go in quotes, such as "50MHz".',
    r"^\s*[\w-]+\s*:": "Write key = value.",
}


def read(path: Path, root: type[Root]) -> tuple[Root, frozenset[str]]:
    """The tables, and the keys that the file gives."""
    text = read_text(path)
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_error(path, text, str(error))) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} is not a rig: a value is far too long or too deeply nested.") from None
    if not data:
        raise InputError(f"{path} is empty. A rig starts with: format = {FORMAT}")
    version = data.pop("format", FORMAT)
    if str(version) != str(FORMAT):
        raise InputError(
            f"{path} has format {version}, and this tlctwin reads format {FORMAT}. "
            f"Upgrade tlctwin, or write format = {FORMAT}."
        )
    try:
        result: Root = convert(data, root, path.parent)
    except msgspec.ValidationError as error:
        keys, problem = _explain(str(error), data, root)
        line = _line_of(keys, text)
        raise InputError(f"{path}{f', line {line}' if line else ''}: {problem}") from None
    return result, keys_of(data)


def keys_of(tables: Mapping[str, Any]) -> frozenset[str]:
    """Each as `table.key`."""
    return frozenset(f"{name}.{key}" for name, table in tables.items() if isinstance(table, Mapping) for key in table)


def overridden(base: Root, overrides: Mapping[str, Any]) -> Root:
    """`base` with the keys that `overrides` gives. Tables merge; any other value is replaced."""
    try:
        given = convert(overrides, type(base), Path())
    except msgspec.ValidationError as error:
        raise InputError(f"In the rig, {_explain(str(error), overrides, type(base))[1]}") from None
    merged: Root = _merge(base, given, overrides)
    return merged


def _merge(old: Any, new: Any, given: Any) -> Any:
    if isinstance(new, msgspec.Struct) and isinstance(given, Mapping):
        return replace(old, **{key: _merge(getattr(old, key), getattr(new, key), given[key]) for key in given})
    return old | new if isinstance(old, dict) and isinstance(new, dict) else new


def _syntax_error(path: Path, text: str, message: str) -> str:
    lines = text.rstrip("\n").split("\n")
    found = re.search(r" \(at line (\d+), column \d+\)", message)
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1]
    cause = message.split(" (at ")[0]
    if re.match("Cannot (overwrite|declare)", cause):
        hint = "That is there twice; remove one."
    else:
        hint = next((hint for pattern, hint in _SYNTAX_HINTS.items() if re.search(pattern, line)), f"{cause}.")
    return f"{path}, line {number}: this is not TOML: {line.strip()[:80]}\n{hint}"


def _explain(message: str, data: Any, root: type[msgspec.Struct]) -> tuple[list[str], str]:
    """Turns msgspec's message into the keys that lead to the fault, and a sentence."""
    problem, _, place = message.partition(" - at `")
    keys = re.findall(r"\.(\w+)|\[(\d+)\]", place)
    path, kind = [name or index for name, index in keys], root
    for name, index in keys:
        data = data[name or int(index)]
        kind = _field_types(kind)[name] if name else _inner(kind)
    label = "".join(f".{name}" if name else f"[{index}]" for name, index in keys).lstrip(".")
    if unknown := re.match(r"Object contains unknown field `(.*)`$", problem, re.DOTALL):
        return [*path, unknown[1]], _unknown_key(unknown[1], label, kind, root)
    if missing := re.match(r"Object missing required field `(.*)`", problem):
        return path, f"{label} needs the key '{missing[1]}'."
    if problem.startswith("Invalid enum value"):
        return path, f"{label} cannot be '{data}'. {suggestion(str(data).lower(), _choices(kind))}"
    if expected := re.match(r"Expected `([^`]*)`( of length \d+)?", problem):
        wanted = " or ".join(_KINDS[name] for name in expected[1].split(" | ") if name in _KINDS)
        if choices := _choices(kind):
            wanted = f"one of {', '.join(choices)}"
        elif _field_types(_inner(kind)) and get_origin(kind) is tuple:
            wanted = f"a list of tables, each headed [[{label}]]"
        subject = f"each value of {label}" if place.endswith("[...]`") else label
        return path, f"{subject} must be {wanted}{expected[2] or ''}."
    return path, f"{label}: {problem}"


def _unknown_key(key: str, label: str, kind: Any, root: type[msgspec.Struct]) -> str:
    known = _field_types(kind)
    homes = [name for name, table in _field_types(root).items() if key in _field_types(table)]
    advice = suggestion(key.lower().replace("-", "_"), known)
    if key == "format":
        advice = "It goes at the top of the file."
    elif homes:
        advice = f"It belongs in [{homes[0]}]."
    return f"there is no key '{key}'{f' in [{label}]' if label else ''}. {advice}"


def _field_types(kind: Any) -> dict[str, Any]:
    is_table = isinstance(kind, type) and issubclass(kind, msgspec.Struct)
    return {field.name: field.type for field in fields(kind)} if is_table else {}


def _inner(kind: Any) -> Any:
    return next(iter(get_args(kind)), kind)


def _choices(kind: Any) -> list[str]:
    """The values of the Literal in a type."""
    return [
        choice for arg in get_args(kind) for choice in ([str(arg)] if isinstance(arg, str | int) else _choices(arg))
    ]


def _line_of(keys: list[str], text: str) -> int | None:
    """Where the keys lead, as far as a plain search can tell."""
    start = end = 0
    for key, following in pairwise([*keys, ""]):
        if key.isdigit():
            continue
        pattern = re.compile(rf"^[ \t]*\[*(?:\w+\.)?[ \t]*[\"']?{re.escape(key)}[\"']?[ \t]*[]=.]", re.MULTILINE)
        for _ in range(1 + (int(following) if following.isdigit() and len(following) < 9 else 0)):
            if found := pattern.search(text, end):
                start, end = found.span()
    return text.count("\n", 0, start) + 1 if end else None
