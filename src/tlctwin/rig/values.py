"""The kinds of value in a rig, and how each is read from TOML."""

import os
from pathlib import Path
from typing import Any, ClassVar, TypeVar, get_args, get_origin

import msgspec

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


def convert(value: object, kind: Any, folder: Path) -> Any:
    """The value as that type. Paths are relative to `folder`."""
    return msgspec.convert(value, kind, strict=False, dec_hook=lambda kind, value: _decode(kind, value, folder))


def _decode(kind: Any, value: Any, folder: Path) -> object:
    if get_origin(kind) is Many:
        items = value if isinstance(value, list | tuple) else [value]
        try:
            return Many(convert(item, get_args(kind)[0], folder) for item in items)
        except msgspec.ValidationError as error:
            raise InputError(str(error)) from None  # so that msgspec adds the key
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
    if quantity < 0 and kind is not Celsius:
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
