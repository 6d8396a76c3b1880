"""Writes the tail light and then the brake light: python brake.py brake.gif"""

import sys

from PIL import Image

tail, brake = (Image.new("L", (8, 2), level) for level in (110, 255))
tail.save(sys.argv[1], save_all=True, append_images=[brake], duration=600, loop=0)
