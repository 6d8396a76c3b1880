import numpy as np
import pytest

from tlctwin.display.layout import Arrangement, Layout, chips_needed
from tlctwin.models.circuit import Circuit, Scan
from tlctwin.models.errors import InputError
from tlctwin.models.parts import TLC5941


def layout(chips=1, chains=1, rows=1, **wiring):
    return Layout.of(Circuit(part=TLC5941, chips=chips, chains=chains, scan=Scan(rows)), Arrangement(**wiring))


@pytest.mark.parametrize(
    ("given", "shape"),
    [
        ({"chips": 1}, (4, 4, 1)),
        ({"chips": 2}, (4, 8, 1)),
        ({"chips": 3}, (4, 4, 3)),
        ({"chips": 7}, (8, 14, 1)),
        ({"chips": 48}, (16, 16, 3)),
        ({"chips": 24, "chains": 8}, (32, 32, 3)),
        ({"chips": 2, "rows": 8}, (8, 32, 1)),
        ({"chips": 6, "chains": 2, "rows": 8}, (16, 32, 3)),
        ({"chips": 3, "height": 1}, (1, 16, 3)),
        ({"chips": 3, "width": 8, "height": 6}, (6, 8, 1)),
        ({"chips": 2, "rows": 4, "width": 16}, (8, 16, 1)),
        ({"chips": 8, "tile": (8, 8)}, (8, 16, 1)),
    ],
)
def test_the_default_display_uses_every_led_once(given, shape):
    made = layout(**given)
    assert made.leds.shape == shape
    assert sorted(made.leds.flat) == list(range(made.count))


@pytest.mark.parametrize(
    ("given", "leds"),
    [
        ({}, [[0, 1, 2], [3, 4, 5]]),
        ({"serpentine": True}, [[0, 1, 2], [5, 4, 3]]),
        ({"mirror": "horizontal"}, [[2, 1, 0], [5, 4, 3]]),
        ({"mirror": "vertical"}, [[3, 4, 5], [0, 1, 2]]),
        ({"rotate": 90}, [[4, 2, 0], [5, 3, 1]]),
        ({"rotate": 180}, [[5, 4, 3], [2, 1, 0]]),
        ({"rotate": 270}, [[1, 3, 5], [0, 2, 4]]),
        ({"rotate": 90, "mirror": "horizontal"}, [[0, 2, 4], [1, 3, 5]]),
        ({"unused": (0, 3)}, [[1, 2, 4], [5, 6, 7]]),
        ({"tile": (2, 2)}, [[0, 1, 4, 5], [2, 3, 6, 7], [8, 9, 12, 13], [10, 11, 14, 15]]),
        ({"tile": (2, 1), "tile_serpentine": True}, [[0, 1, 2, 3], [6, 7, 4, 5]]),
        ({"rows": 2}, [[0, 1], [16, 17], [2, 3], [18, 19]]),
        ({"rows": 2, "serpentine": True}, [[0, 1], [16, 17], [3, 2], [19, 18]]),
    ],
)
def test_wirings(given, leds):
    made = layout(width=len(leds[0]), height=len(leds), order="mono", **given)
    assert made.leds[..., 0].tolist() == leds


def test_colour_order_with_a_spare_output():
    made = layout(width=2, height=1, order="GB-R")
    assert made.leds.tolist() == [[[3, 0, 1], [7, 4, 5]]]
    assert made.to_levels(np.array([[[1, 2, 3], [4, 5, 6]]])).tolist() == [2, 3, 0, 1, 5, 6, 0, 4] + [0] * 8


def test_five_rgb_leds_a_chip():
    assert layout(chips=2, unused=(15,), height=1).leds[0, 4:6].tolist() == [[12, 13, 14], [16, 17, 18]]


@pytest.mark.parametrize(
    ("given", "says"),
    [
        ({"width": 16, "height": 16, "order": "rgb"}, "needs 48 chips"),
        ({"order": "rgg"}, "once each"),
        ({"tile": (3, 3), "width": 4, "height": 4}, "do not fill"),
        ({"width": 0}, "must each be 1 to"),
        ({"unused": (16,)}, "0 to 15"),
        ({"colour": "ambre"}, "Did you mean 'amber'"),
    ],
)
def test_refused_wirings(given, says):
    with pytest.raises(InputError, match=says):
        layout(**given)


@pytest.mark.parametrize(
    "text",
    [
        "x,y,colour,channel,chain\n0,0,r,2,0\n1,0,b,3,1\n",
        "# x,y,colour,channel,chain,remarks\n0e+00,0,r,2.0,0,D1\n1,0,b,3,1\n",
        '\ufeffMy map\r\n\r\n"Chain";X;Y;Color;Channel;\r\n0; 0; 0; Red; 2,0;\r\n;;;;\r\n# spare\r\n1;1;0;B;3',
    ],
)
def test_a_map_file(tmp_path, text):
    (tmp_path / "map.csv").write_text(text, "utf-8")
    assert layout(chains=2, map=tmp_path / "map.csv").leds.tolist() == [[[2, -1, -1], [-1, -1, 19]]]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("x,y,channel\n#N/A,0,1", "line 2: x is '#n/a'"),
        ("x,y,channel,chian", "Did you mean 'chain'"),
        ("0,0,1", "needs a header"),
        ("x,y,chanel", "Did you mean 'channel'"),
        ("x,y,channel\n0,0,16", "line 2: channel is '16'; give a whole number from 0 to 15"),
        ("x,y,channel\n0,0", "line 2: channel is ''"),
        ("x,y,channel\n0,0,1\n1,0,1", "line 3: line 2 already has"),
        ("x,y,channel\n0,0,0\n0,0,1", "line 3: line 2 already has"),
        ("x,y,channel\n99999,99999,1", "the limit is"),
        ("x,y,channel,colour\n0,0,1,w", "give r, g or b"),
    ],
)
def test_refused_map_files(tmp_path, text, says):
    (tmp_path / "map.csv").write_text(text)
    with pytest.raises(InputError, match=says):
        layout(map=tmp_path / "map.csv")


def test_a_chip_for_each_colour():
    leds = layout(chips=7, chains=2, colour_by="chip", order="grb", width=32).leds
    assert leds.shape == (2, 32, 3)
    assert leds[0, [0, 15, 16]].tolist() == [[16, 0, 32], [31, 15, 47], [64, 48, 80]]
    assert leds[1, 0].tolist() == [112 + 16, 112, 112 + 32]  # the seventh chip of a chain is spare


def test_a_chain_for_each_colour():
    leds = layout(chips=2, chains=6, rows=8, colour_by="chain").leds
    assert leds.shape == (16, 32, 3)
    assert leds[[0, 1, 8], [0, 31, 2]].tolist() == [[0, 32, 64], [192 + 31, 192 + 63, 192 + 95], [98, 130, 162]]
    with pytest.raises(InputError, match="multiple of 3, not 2"):
        layout(chains=2, colour_by="chain")


@pytest.mark.parametrize(
    ("keys", "upper", "lower"),
    [
        ({}, [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
        ({"zigzag_from": "bottom"}, [4, 5, 6, 7, 12, 13, 14, 15], [0, 1, 2, 3, 8, 9, 10, 11]),
        ({"serpentine": True}, [0, 1, 2, 3, 8, 9, 10, 11], [7, 6, 5, 4, 15, 14, 13, 12]),
    ],
)
def test_a_zigzag_stays_within_its_chain(keys, upper, lower):
    leds = layout(chains=2, rows=2, width=8, height=8, order="mono", zigzag=4, **keys).leds[..., 0]
    assert leds[[0, 2]].tolist() == [upper, lower]
    assert (leds[1::2] == leds[::2] + 32).all() and (leds[4:] == leds[:4] + 16).all()


@pytest.mark.parametrize("keys", [{"width": 16, "zigzag": 4}, {"width": 8, "zigzag": 3}])
def test_a_zigzag_that_cannot_be_is_refused(keys):
    with pytest.raises(InputError, match="A zigzag of"):
        layout(rows=2, order="mono", **keys)


@pytest.mark.parametrize(
    ("keys", "chips"), [({}, 5), ({"colour_by": "chip"}, 6), ({"colour_by": "chain"}, 5), ({"unused": (0, 1)}, 6)]
)
def test_the_chips_needed_are_the_fewest_that_fit(keys, chips):
    keys |= {"width": 20, "height": 8, "order": "rgb"}
    assert chips_needed(Circuit(part=TLC5941, chains=3, scan=Scan(2)), Arrangement(**keys)) == chips
    layout(chips, 3, 2, **keys)
    with pytest.raises(InputError, match=f"needs {chips} chips"):
        layout(chips - 1, 3, 2, **keys)
