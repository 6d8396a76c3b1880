import numpy as np
import pytest
from PIL import Image

from tlctwin.display import frames, images
from tlctwin.display.frames import load_frames
from tlctwin.models.errors import InputError
from tlctwin.rig import Rig

RGB = Rig.load(chain={"chips": 3}).layout()
MONO = Rig.load().layout()
NOISE = np.random.default_rng(1).integers(256, size=(4, 4, 3), dtype=np.uint8)


@pytest.fixture
def saved(tmp_path):
    def save(image, name="a.png", **options):
        image.save(tmp_path / name, **options)
        return tmp_path / name

    return save


def plain(colour, mode="RGB"):
    return Image.new(mode, (4, 4), colour)


@pytest.mark.parametrize("zoom", [1, 5])
def test_pixel_art_stays_exact(saved, zoom):
    image = Image.fromarray(NOISE.repeat(zoom, 0).repeat(zoom, 1))
    assert np.array_equal(load_frames(saved(image), RGB).pixels, [NOISE])


def test_a_wide_image_is_cropped_around_its_centre(saved):
    image = Image.fromarray(np.pad(NOISE, ((0, 0), (3, 3), (0, 0))))
    assert np.array_equal(load_frames(saved(image), RGB).pixels, [NOISE])


def test_exif_orientation(saved):
    exif = Image.Exif()
    exif[0x0112] = 6  # turn clockwise to view
    assert np.array_equal(load_frames(saved(Image.fromarray(NOISE), exif=exif), RGB).pixels, [np.rot90(NOISE, -1)])


@pytest.mark.parametrize(
    ("image", "options", "pixel"),
    [
        (plain((200, 100, 50, 128), "RGBA"), {}, [100, 50, 25]),
        (plain((200, 0), "LA"), {}, [0, 0, 0]),
        (plain((200, 100, 50)).quantize(), {}, [200, 100, 50]),
        (plain((200, 100, 50)).quantize(), {"transparency": 0}, [0, 0, 0]),
        (plain(0x8080, "I;16"), {}, [128, 128, 128]),
        (plain(1, "1"), {}, [255, 255, 255]),
        (plain((0, 255, 255, 0), "CMYK"), {"format": "TIFF"}, [255, 0, 0]),
    ],
)
def test_kinds_of_image(saved, image, options, pixel):
    assert load_frames(saved(image, **options), RGB).pixels[0, 0, 0].tolist() == pixel


def test_gamma(saved):
    loaded = load_frames(saved(plain((255, 128, 0))), RGB)
    assert loaded.levels(12)[0, :4].tolist() == [4095, 899, 0, 4095]
    assert loaded.levels(8, gamma=1)[0, :3].tolist() == [255, 128, 0]
    assert loaded.levels(12, gamma="cie1931")[0, :3].tolist() == [4095, 761, 0]
    with pytest.raises(InputError, match="gamma is 0"):
        loaded.levels(12, gamma=0)
    with pytest.raises(InputError, match="depth is 17"):
        loaded.levels(17)


def test_mono_takes_the_luma(saved):
    assert load_frames(saved(plain((0, 255, 0))), MONO).levels(8, gamma=1).tolist() == [[150] * 16]


@pytest.mark.parametrize("name", ["a.gif", "a.png", "a.webp"])
def test_animations_keep_their_durations(saved, name):
    path = saved(plain("red"), name, save_all=True, append_images=[plain("blue")], duration=[40, 250], lossless=True)
    loaded = load_frames(path, RGB)
    assert loaded.pixels[:, 0, 0].tolist() == [[255, 0, 0], [0, 0, 255]]
    assert loaded.durations == (0.04, 0.25)


def test_a_folder_plays_in_natural_order(tmp_path, saved, caplog):
    for number in (10, 2, 1):
        saved(plain(number, "L"), f"frame{number}.PNG")
    (tmp_path / "._frame1.png").write_text("left by macOS")
    (tmp_path / "Thumbs.db").touch()
    assert load_frames(tmp_path, MONO).pixels[:, 0, 0, 0].tolist() == [1, 2, 10]
    assert not caplog.messages


def test_what_a_folder_skips_is_said(tmp_path, saved, caplog):
    saved(plain("red"), "frame1.png")
    saved(plain("red"), "frame2", format="PNG")
    saved(plain("red"), "frame3.pcx")
    np.save(tmp_path / "frame4.npy", np.zeros((1, 16), int))
    (tmp_path / "more").mkdir()
    assert len(load_frames(tmp_path, MONO)) == 1
    (record,) = caplog.records
    assert record.levelname == "WARNING"
    assert f"4 entries of the folder {tmp_path}: frame2, frame3.pcx, frame4.npy, more/." in record.message


def test_many_skipped_files_are_counted(tmp_path, caplog):
    for number in range(12):
        (tmp_path / f"{number}.npy").touch()
    with pytest.raises(InputError, match="holds no image"):
        load_frames(tmp_path, MONO)
    assert "12 entries" in caplog.text
    assert "8.npy, 9.npy and more." in caplog.text


@pytest.mark.parametrize("dtype", ["i8", ">u2", "u1"])
def test_raw_levels_pass_through_neither_gamma_nor_map(tmp_path, dtype):
    levels = np.arange(32).reshape(2, 16)
    np.save(tmp_path / "a.npy", np.asfortranarray(levels.astype(dtype)))
    loaded = load_frames(tmp_path / "a.npy", Rig.load(display={"rotate": 90}).layout())
    assert loaded.pixels is None
    assert loaded.levels(5).tolist() == levels.tolist()


@pytest.mark.parametrize(
    ("levels", "says"),
    [
        (np.zeros((2, 15), int), r"shape \(2, 15\).*\(frames, 16\)"),
        (np.zeros(16, int), r"shape \(16,\)"),
        (np.zeros((0, 16), int), "no frame"),
        (np.zeros((1, 16)), "float64"),
        (np.full((1, 16), None), "no .npy array of integers"),
        (np.eye(2, 16, 3, int) * 4096, "level 4096 of frame 0, channel 3.*0 to 4095"),
        (np.full((1, 16), -1), "level -1"),
    ],
)
def test_refused_levels(tmp_path, levels, says):
    np.save(tmp_path / "a.npy", levels)
    with pytest.raises(InputError, match=says):
        load_frames(tmp_path / "a.npy", MONO).levels(12)


def test_missing_empty_and_cut_off_files(tmp_path, saved):
    def refused(path, says):
        with pytest.raises(InputError, match=says):
            load_frames(path, MONO)

    refused(tmp_path, "holds no image")
    refused(tmp_path / "a.png", "no file or folder")
    np.save(tmp_path / "a.npy", np.zeros((9, 16), int))
    for path in (tmp_path / "a.npy", saved(Image.fromarray(NOISE)), saved(Image.fromarray(NOISE), "a.gif")):
        whole = path.read_bytes()
        for length, says in ((0, "empty"), (3, "corrupt"), (len(whole) - 24, "corrupt")):
            path.write_bytes(whole[:length])
            refused(path, f"{path.name} is {says}")


def test_limits(saved, monkeypatch):
    path = saved(plain("red"), save_all=True, append_images=[plain("blue")])
    monkeypatch.setattr(frames, "MAX_FRAMES", 1)
    with pytest.raises(InputError, match="more than 1 frames"):
        load_frames(path, RGB)
    monkeypatch.setattr(images, "MAX_PIXELS", 15)
    with pytest.raises(InputError, match="too large"):
        load_frames(path, RGB)
