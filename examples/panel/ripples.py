"""Writes rings of colour that spread outwards: python ripples.py ripples.gif"""

import sys

import numpy as np
from PIL import Image

SIZE, FRAMES = 32, 4

radius = np.hypot(*np.mgrid[-1 : 1 : SIZE * 1j, -1 : 1 : SIZE * 1j])[..., None]
waves = (np.cos(7 * radius - 2 * np.pi * n / FRAMES + [0, 1.2, 2.4]) for n in range(FRAMES))
first, *rest = (Image.fromarray((127.5 + 127.5 * wave).astype(np.uint8)) for wave in waves)
first.save(sys.argv[1], save_all=True, append_images=rest, duration=150, loop=0)
