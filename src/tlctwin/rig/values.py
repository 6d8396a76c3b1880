"""The kinds of value in a rig, and how each is read from TOML."""

import os
from abc import ABC
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar, get_args, get_origin

import msgspec

from tlctwin.models.circuit import RGB
from tlctwin.models.errors import InputError
from tlctwin.support.files import with_home
from tlctwin.support.units import parse_frequency, parse_quantity, parse_time

Item = TypeVar("Item")


class Quantity(float):
    unit: ClassVar[str]


class Ohms(Quantity):
    unit = "Ω"


class Volts(Quantity):
    unit = "V"


class VoltsPerDegree(Quantity):
    unit = "V/°C"


class Amperes(Quantity):
    unit = "A"


class Farads(Quantity):
    unit = "F"


class Celsius(Quantity):
    unit = "°C"


class Fraction(Quantity):
    unit = "%"


class Hertz(float):
    pass


class Picoseconds(int):
    pass


class Text(str):
    """Text that may also be written as a number or a boolean, as an HDL value is."""


class Parameter(str):
    """Likewise, but a boolean stays one, as a VHDL generic needs."""


class Many(tuple[Item, ...]):
    """A list, of which a single item needs no brackets."""


class Each(ABC, Generic[Item]):
    """For each chip or output: one value, a list, a list for each chain, or a table by colour."""

    @classmethod
    def __subclasshook__(cls, other: type) -> bool:
        return issubclass(other, float | int | str | tuple | dict)


class Trim:
    """A register's value as an `int`; or as text, a percentage of the full current or a current."""


_SHORT_COLOURS = {colour[0]: colour for colour in RGB}


def convert(value: object, kind: Any, folder: Path) -> Any:
    """The value as that type. Paths are relative to `folder`."""
    return msgspec.convert(value, kind, strict=False, dec_hook=lambda kind, value: _decode(kind, value, folder))


def _item(value: Any, kind: Any, folder: Path) -> Any:
    if kind is Trim and isinstance(value, str) and (unit := trim_unit(value)):
        _decode(Fraction if unit == "%" else Amperes, value, folder)
        return value
    try:
        return convert(value, int if kind is Trim else kind, folder)
    except msgspec.ValidationError as error:
        if kind is Trim:
            raise InputError(
                f'{value!r} is no whole number, percentage or current, such as 63, "50%" or "12mA".'
            ) from None
        raise InputError(str(error)) from None  # so that msgspec adds the key


def trim_unit(text: str) -> str | None:
    return {"%": "%", "a": "A"}.get(text.strip()[-1:].lower())


def _each(kind: Any, value: Any, folder: Path, depth: int = 0) -> Any:
    if isinstance(value, Mapping) and not depth:
        table = {_SHORT_COLOURS.get(key.lower(), key.lower()): _each(kind, it, folder, 1) for key, it in value.items()}
        if len(table) < len(value):
            raise InputError("it gives one colour twice. Remove one.")
        return table
    if isinstance(value, list | tuple) and depth < 2:
        if not value:
            raise InputError("a list needs at least one value.")
        return tuple(_each(kind, item, folder, depth + 1) for item in value)
    return _item(value, kind, folder)


def _decode(kind: Any, value: Any, folder: Path) -> object:
    if get_origin(kind) is Many:
        items = value if isinstance(value, list | tuple) else [value]
        return Many(_item(item, get_args(kind)[0], folder) for item in items)
    if get_origin(kind) is Each:
        return _each(get_args(kind)[0], value, folder)
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if not isinstance(value, str | int | float):
        raise InputError("it takes a single value.")
    if kind is Path:
        if "\0" in str(value):
            raise InputError("a path cannot hold a null character.")
        return folder / with_home(str(value).replace("\\", "/"))
    if kind is Text:
        return Text(int(value) if isinstance(value, bool) else value)
    if kind is Parameter:
        return Parameter(str(value).lower() if isinstance(value, bool) else value)
    if kind is Picoseconds:
        return Picoseconds(parse_time(value))
    if kind is Hertz:
        return Hertz(parse_frequency(value))
    quantity = parse_quantity(value, kind.unit)
    if quantity < 0 and kind not in (Celsius, VoltsPerDegree):
        raise InputError(f"'{value}' is negative; give 0 or more.")
    return kind(quantity)


def plain(value: Any) -> Any:
    """The same in built-in types, with a table as a dict, so that no other layer depends on the rig."""
    if isinstance(value, msgspec.Struct):
        value = msgspec.structs.asdict(value)
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return tuple(map(plain, value))
    return next((kind(value) for kind in (bool, int, float, str) if isinstance(value, kind)), value)
