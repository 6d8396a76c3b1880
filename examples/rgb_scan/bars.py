"""Writes colour bars that fade downwards: python bars.py bars.png"""

import sys

import numpy as np
from PIL import Image

COLOURS = [(1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1), (1, 0.6, 0)]

bars = np.repeat(COLOURS, 4, axis=0) * np.linspace(255, 110, 16)[:, None, None]
Image.fromarray(bars.astype(np.uint8)).save(sys.argv[1])
