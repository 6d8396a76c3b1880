"""Writes the demo's animation, a turning whirl of colour: python animation.py whirl.png"""

import sys
from pathlib import Path

import numpy as np
from PIL import Image

SIZE = 16
FRAMES = 36
MILLISECONDS = 70
COLOURS = np.array([(0, 235, 255), (30, 90, 255), (170, 30, 255), (255, 30, 130), (255, 110, 20), (255, 210, 50)])


def frame(phase: float) -> Image.Image:
    """Everything repeats as `phase` goes from 0 to 2π, so the loop has no seam."""
    y, x = np.mgrid[-1 : 1 : SIZE * 1j, -1 : 1 : SIZE * 1j]
    radius, angle = np.hypot(x, y), np.arctan2(y, x)
    arms = 0.5 + 0.5 * np.cos(2 * angle - 6.5 * radius + 2 * phase)
    light = np.maximum(arms**1.3 * (1.12 - 0.3 * radius**2), np.exp(-((radius / 0.2) ** 2))).clip(0, 1)
    hue = 0.5 - 0.5 * np.cos(2.6 * radius - phase + 0.9 * x)
    colour = np.dstack([np.interp(hue, np.linspace(0, 1, len(COLOURS)), channel) for channel in COLOURS.T])
    return Image.fromarray((colour * light[..., None]).round().astype(np.uint8))


if __name__ == "__main__":
    output = Path(sys.argv[1])
    output.parent.mkdir(parents=True, exist_ok=True)
    first, *rest = (frame(2 * np.pi * n / FRAMES) for n in range(FRAMES))
    first.save(output, save_all=True, append_images=rest, duration=MILLISECONDS, loop=0)
