import runpy
from pathlib import Path

import numpy as np
from click.testing import CliRunner
from PIL import Image

from tlctwin.cli import main

DEMO = Path(__file__).parents[1] / "examples" / "demo"


def test_the_demo_passes_and_its_picture_shows_the_animation(tmp_path):
    frame = runpy.run_path(str(DEMO / "animation.py"))["frame"](1.0)
    frame.save(tmp_path / "in.png")
    files = ["--rig", DEMO / "rig.toml", "--frames", tmp_path / "in.png", "--picture", tmp_path / "out.png"]
    done = CliRunner().invoke(main, ["sim", "--sim", "icarus", "--strict", *map(str, files)])
    assert done.exit_code == 0, done.output
    assert "no findings; 1 of 1 frame matched" in done.stdout
    with Image.open(tmp_path / "out.png") as picture:
        seen = np.asarray(picture.resize((18, 18), Image.Resampling.BOX))[1:-1, 1:-1]
    assert np.corrcoef(seen.ravel(), np.ravel(frame))[0, 1] > 0.95
