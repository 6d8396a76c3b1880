from typing import Literal

import msgspec
import pytest

from tlctwin.models.errors import InputError
from tlctwin.rig.reader import read


class Lamp(msgspec.Struct, forbid_unknown_fields=True):
    name: str
    colour: Literal["red", "green"] = "red"


class Room(msgspec.Struct):
    lamps: tuple[Lamp, ...] = ()
    size: tuple[int, int] = (1, 1)
    doors: dict[str, int] = {}
    dark: bool | None = None


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("[[lamps]]\nname = 'a'\ncolor = 'red'", "line 3: there is no key 'color' in [lamps[0]]."),
        ("[[lamps]]\nname = 'a'\n[[lamps]]", "line 3: lamps[1] needs the key 'name'."),
        ("[[lamps]]\nname = 'a'\ncolour = 'read'", "line 3: lamps[0].colour cannot be 'read'."),
        ("[[lamps]]\nname = 'a'\ncolour = 1", "line 3: lamps[0].colour must be one of red, green."),
        ("[lamps]", "line 1: lamps must be a list of tables, each headed [[lamps]]."),
        ("size = [1]", "line 1: size must be a list of length 2."),
        ("doors = { north = 1.5 }", "line 1: each value of doors must be a whole number."),
        ("dark = []", "line 1: dark must be true or false."),
    ],
)
def test_each_message_of_msgspec_that_the_reader_rewords(tmp_path, text, says):
    """These must pass before the bound on msgspec in pyproject.toml is raised."""
    (tmp_path / "room.toml").write_text(text)
    with pytest.raises(InputError) as refusal:
        read(tmp_path / "room.toml", Room)
    assert says in str(refusal.value)
