import numpy as np
from PIL import Image, ImageSequence

from tlctwin.models.circuit import Fault
from tlctwin.models.parts.units import ms
from tlctwin.report import blocks, scene
from tlctwin.report.palette import Palette
from tlctwin.report.picture import write_picture
from tlctwin.rig import Rig

from .results import period, result

RGB = Rig.load(chain={"chips": 3}).layout()
PITCH = 40


def lit(*leds, level=1.0):
    light = np.zeros(48)
    light[list(leds)] = level
    return light


def square(image, x, y):
    """The part of the picture that belongs to one pixel."""
    return np.asarray(image.convert("RGB"), int)[(y + 1) * PITCH : (y + 2) * PITCH, (x + 1) * PITCH : (x + 2) * PITCH]


def test_the_png_shows_the_last_light_in_its_place_and_colour(tmp_path):
    pictures = [period(lit(0)), period(lit(3 * 7 + 2) + lit(3 * 12 + 1, level=0.05)), period(lit())]
    write_picture(tmp_path / "a.png", result(3, pictures=pictures), RGB)
    with Image.open(tmp_path / "a.png") as image:
        blue, green, dark = (square(image, x, y)[20, 10] for x, y in ((3, 1), (0, 3), (0, 0)))
    assert blue[2] > 200 > 3 * max(blue[:2])
    assert 200 > green[1] > 2 * max(green[0], green[2])
    assert max(dark) < 30


def test_the_gif_keeps_time_and_does_not_flicker(tmp_path):
    pictures = [period(lit()), *(period(lit(0, 1) + lit(47, level=n / 3), n, frame=n) for n in (0, 1, 3))]
    write_picture(tmp_path / "a.gif", result(3, pictures=pictures), RGB, durations=[0.05, 0.1, 0.2, 0.4])
    with Image.open(tmp_path / "a.gif") as gif:
        frames = [(f.info["duration"], square(f, 0, 0), square(f, 3, 3)) for f in ImageSequence.Iterator(gif)]
    durations, steady, rising = zip(*frames, strict=True)
    assert durations == (50, 300, 400)
    assert np.array_equal(steady[0], steady[2])
    assert rising[0].sum() < rising[1].sum() < rising[2].sum()


def test_dithering_keeps_the_shades_between_a_palettes_colours():
    palette = Palette([Image.new("RGB", (4, 4), (grey,) * 3) for grey in (0, 32)], exact=[])
    means = [np.mean(palette.apply(Image.new("RGB", (8, 8), (grey,) * 3)).convert("L")) for grey in (8, 16, 24)]
    assert np.allclose(means, [8, 16, 24], atol=4)


def test_a_run_with_no_light_is_a_dark_picture(tmp_path):
    write_picture(tmp_path / "a.gif", result(3, pictures=[]), RGB)
    with Image.open(tmp_path / "a.gif") as image:
        assert np.max(image.convert("RGB")) < 30


def test_faults_are_marked_while_they_last(tmp_path):
    run = result(3, faults=(Fault("open", 0, 4, start=1 * ms, end=2 * ms), Fault("broken-chain", 1, start=2 * ms)))
    marked = [
        {mark.kind: np.flatnonzero(mark.pixels).tolist() for mark in scene.marks(shown, RGB, run.circuit)}
        for shown in (period(lit(9, level=np.nan), 0), period(lit(), 1), period(lit(), 2))
    ]
    assert marked == [{"unknown": [3]}, {"open": [1]}, {"broken-chain": list(range(10, 16))}]
    write_picture(tmp_path / "a.png", result(3, faults=run.circuit.faults, pictures=[period(lit(), 1)]), RGB)
    with Image.open(tmp_path / "a.png") as image:
        assert square(image, 1, 0).min(axis=-1).max() == 255
        assert square(image, 2, 0).max() < 30


def test_half_blocks():
    lines = blocks.draw(period(lit(0, 3 * 4 + 2)), RGB, columns=4).split("\n")
    assert [line.count("▀") for line in lines] == [4, 4]
    assert lines[0].startswith("\x1b[38;2;255;18;18m\x1b[48;2;18;18;255m▀")
    assert [blocks.draw(period(lit()), RGB, columns).count("▀") for columns in (3, 9)] == [2, 32]
