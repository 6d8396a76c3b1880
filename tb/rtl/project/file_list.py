"""A simulator's file list: what Icarus, Verilator, VCS, Questa and Xcelium take with `-f`."""

import glob
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from tlctwin.models.errors import InputError
from tlctwin.support.text import read_text

from .listing import CONSTRAINTS, HDL, HEADERS, OPAQUE, Listing
from .paths import located, shown

SUFFIXES = (".f", ".vc", ".flist")

_WORD = re.compile(
    r"""(?:\#|//).* | /\*[\s\S]*?\*/ | (?P<open>/\*) | \\$
    | (?P<word>(?: \\" | "(?:\\"|[^"\n])*" | (?!(?:(?<=\.v)|(?<=\.sv))(?://|\#)|\\$) \S )+)""",
    re.VERBOSE | re.MULTILINE,
)
_VARIABLE = re.compile(r"\$(?:\{(\w+)\}|\((\w+)\)|([A-Za-z_]\w*))")
_WITH_VALUE = {
    **dict.fromkeys(("-f", "-c", "-file"), "-f"),
    **dict.fromkeys(("-I", "-incdir"), "-I"),
    **dict.fromkeys(("-D", "-define"), "-D"),
    **dict.fromkeys(("-G", "-P"), "-G"),
    **dict.fromkeys(("-s", "-top", "-top-module"), "-top"),
    **{option: option for option in ("-F", "-y", "-v", "-work", "-libext")},
}
_JOINED = {"+incdir": "-I", "+define": "-D", "+libdir": "-y", "+libext": "-libext", "+parameter": "-G", "-pvalue": "-G"}


class _Entry(NamedTuple):
    option: str  # as `_WITH_VALUE` spells it; "" for a file, and "?" for what we do not know
    value: str
    line: int


def read(file: Path, listing: Listing, base: Path | None = None) -> None:
    """Paths count from `base`, as with `-f`, or else from the list's folder, as with `-F`."""
    folders: list[Path] = []
    suffixes: list[str] = []
    _read(file, listing, base or file.parent, folders, suffixes)
    for folder in folders:
        listing.add_named(folder, set(suffixes or (".v", ".sv")))


def _read(file: Path, listing: Listing, usual: Path, folders: list[Path], suffixes: list[str]) -> None:
    again = file in listing.projects
    with listing.reading(file):
        entries = [] if again else list(_entries(file, usual))
        bases = _bases(file, usual, entries)
        if bases[0] != usual:
            listing.notes.append(f"The paths in {shown(file)} are taken from {bases[0]}, since its files are there.")
        elif usual != file.parent and (both := _in_both(entries, usual, file.parent)):
            listing.notes.append(f"{both} in {shown(file)} counts from {usual}, as in a simulator, not from the list.")
        library = None
        for option, text, line in entries:
            value, place = _expanded(text), f"{shown(file)}:{line}"
            path = located(value, *bases)
            if option != "?" and (unset := _unset(text)) and not (option == "" and os.path.exists(path)):
                words = f"{place}: the environment variable {unset} is not set, so {text} is unknown."
                if option not in ("", "-v", "-y", "-I"):
                    raise InputError(f"{words} Set it.")
                listing.lacks(path, words)
            elif option in ("-f", "-F"):
                if not os.path.isfile(path):
                    raise InputError(f"{place}: there is no file list {value}. It was looked for from {bases[0]}.")
                _read(path, listing, bases[0] if option == "-f" else path.parent, folders, suffixes)
            elif option in ("", "-v"):
                matches = [] if os.path.exists(path) else sorted(glob.glob(value, root_dir=bases[0]))  # noqa: PTH207
                for source in [located(match, bases[0]) for match in matches] or [path]:
                    listing.add(source, library, spare=option == "-v", is_source=True)
            elif option in ("-I", "-y"):
                listing.add_include(path)
                folders += [path] if option == "-y" else []
            elif option == "-libext":
                suffixes += value.replace("+", ",").split(",")
            elif option == "-D":
                listing.define(value)
            elif option == "-G":
                name, _, setting = value.partition("=")
                listing.parameters[name.rpartition(".")[2]] = setting
            elif option == "-top":
                listing.top = value.rpartition(".")[2]
            elif option == "-work":
                library = value
        if ignored := dict.fromkeys(entry.value for entry in entries if entry.option == "?"):
            listing.notes.append(f"Ignored in {shown(file)}: {' '.join(ignored)}")


def _bases(file: Path, usual: Path, entries: list[_Entry]) -> list[Path]:
    """A list is written for the folder that its simulator starts in, which is the one that has most of its files."""
    names = [_expanded(entry.value) for entry in entries if entry.option in ("", "-v", "-f", "-F", "-y", "-I")]
    bases = dict.fromkeys([usual, file.parent, Path.cwd(), *file.parents[1:3]])
    return sorted(bases, key=lambda base: -sum(os.path.exists(located(name, base)) for name in names))


def _in_both(entries: list[_Entry], one: Path, other: Path) -> str | None:
    files = ((it.value, {located(it.value, base) for base in (one, other)}) for it in entries if not it.option)
    return next((name for name, paths in files if sum(map(os.path.isfile, paths)) == 2), None)


def _entries(file: Path, base: Path) -> Iterator[_Entry]:
    words, after_unknown = _words(file, base), False
    for word, line in words:
        option = word[1:] if word.startswith("--") else word
        head, *values = re.findall(r'^.[^+]*|(?:"[^"]*"|[^+])+', word)
        is_unknown = False
        if option in _WITH_VALUE:
            value, _ = next(words, ("", 0))
            if not value:
                raise InputError(f"{shown(file)}:{line}: {word} needs a value after it.")
            yield _Entry(_WITH_VALUE[option], value, line)
        elif head.lower() in _JOINED:
            yield from (_Entry(_JOINED[head.lower()], value, line) for value in values)
        elif word[:2] in ("-I", "-D", "-G", "-P") and word[2:]:
            yield _Entry(_WITH_VALUE[word[:2]], word[2:], line)
        elif word.startswith(("-", "+")):
            is_unknown = True
            yield _Entry("?", word, line)
        elif (suffix := Path(word).suffix.lower()) in SUFFIXES:
            yield _Entry("-f", word, line)
        else:
            is_file = suffix in HDL | HEADERS | CONSTRAINTS | set(OPAQUE) or (not after_unknown and _unset(word))
            yield _Entry("" if is_file else "?", word, line)
        after_unknown = is_unknown


def _words(file: Path, base: Path) -> Iterator[tuple[str, int]]:
    text, line, at, skipped = read_text(file), 1, 0, 0
    lines = text.split("\n")
    for found in _WORD.finditer(text):
        line, at = line + text.count("\n", at, found.start()), found.start()
        if found["open"]:
            raise InputError(f"{shown(file)}:{line}: this comment has no end. Close it with */.")
        if not found["word"] or line == skipped:
            continue
        row = lines[line - 1].strip()
        if row != found["word"] and len(row) < 1000 and os.path.isfile(located(_expanded(row), base, file.parent)):
            skipped = line  # Icarus takes a line for a name, spaces and all
            yield row, line
        elif word := _unquoted(found["word"]):
            yield word, line


def _unquoted(word: str) -> str:
    """Quotes only hold a word together, but those around a macro's text make it a string."""
    word = re.sub(r"""'(\\?".*")'""", r"\1", word)
    word = re.sub(r'="([^"\\]*[^"\\\d][^"\\]*)"', r'=\\"\1\\"', word)
    return re.sub(r'\\(")|"', r"\1", word).replace("\\'", "'")


def _expanded(word: str) -> str:
    return _VARIABLE.sub(lambda found: os.environ.get(found[found.lastindex or 0], found[0]), word)


def _unset(word: str) -> str | None:
    return next((name for names in _VARIABLE.findall(word) if (name := "".join(names)) not in os.environ), None)
