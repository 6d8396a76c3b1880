"""Plays images and animations to a controller's serial port."""

import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from tlctwin.display.frames import Frames, load_frames
from tlctwin.hdl.options import MOST_SAMPLES
from tlctwin.hdl.ports import regmap
from tlctwin.link.client import Client, Protocol
from tlctwin.models.errors import InputError
from tlctwin.rig import Rig


def fitted(rig: Rig, client: Client) -> Rig:
    """The rig, with the controller's own size where the rig gives none. A rig for another display is refused."""
    core = client.hardware()
    if rig.chain.chips is None:
        chain = {"chip": core.part.name, "chips": core.chips, "chains": core.chains}
        rig = rig.override(chain=chain, scan={"rows": core.rows})
    layout, wanted = rig.layout(), client.read(regmap.SAMPLES)
    if layout.leds.size != wanted:
        raise InputError(
            f"The controller takes frames of {wanted} bytes, and this display of {layout.width} × {layout.height} "
            f"pixels has {layout.leds.size}. Give the --rig that the controller was built from."
        )
    return rig


def load(rig: Rig, path: Path) -> Frames:
    frames = load_frames(path, rig.layout())
    if frames.pixels is None:
        raise InputError(f"{path} holds raw levels, and the serial port takes 8-bit pixels. Give an image.")
    if frames.pixels[0].size > MOST_SAMPLES:
        raise InputError(f"A frame has {frames.pixels[0].size} bytes, and a serial packet {MOST_SAMPLES} at most.")
    return frames


def play(
    client: Client, frames: Frames, *, protocol: Protocol = "tpm2", loops: int | None = 1, fps: float | None = None
) -> Iterator[int]:
    """Send every frame at its own pace, or at `fps`, and yield how many have gone. With no `loops` it never ends.

    A slow line slows the animation; it skips no frame.
    """
    assert frames.pixels is not None
    due = time.monotonic()
    for sent in count() if loops is None else range(loops * len(frames)):
        index = sent % len(frames)
        time.sleep(max(due - time.monotonic(), 0))
        due = max(due, time.monotonic()) + (1 / fps if fps else frames.durations[index])
        client.show(frames.pixels[index].tobytes(), protocol)
        yield sent + 1
