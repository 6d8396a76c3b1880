"""GIF colours. One palette and one fixed pattern serve every frame, so what does not change does not flicker."""

from collections.abc import Iterable, Sequence

import numpy as np
from PIL import Image

_BAYER = np.array([[0, 4, 1, 5], [6, 2, 7, 3], [1, 5, 0, 4], [7, 3, 6, 2]])
_MIXED = 8  # colours in a point's mix
_DAMPING = 0.55  # below 1, a mix keeps to near colours and is less grainy


class Palette:
    def __init__(self, samples: Iterable[Image.Image], exact: Sequence[tuple[int, ...]]) -> None:
        """Colours that suit the samples, and always those in `exact`."""
        points = np.concatenate([np.asarray(image).reshape(-1, 3) for image in samples])
        points = points[np.random.default_rng(0).integers(len(points), size=40_000)]
        self._image = Image.fromarray(points[None]).quantize(256 - len(exact), Image.Quantize.MAXCOVERAGE, kmeans=200)
        found = np.reshape(self._image.getpalette() or (), (-1, 3)).tolist()
        self._colours = np.array(sorted([*exact, *found], key=sum), np.int16)
        self._image.putpalette(self._colours.astype(np.uint8).tobytes())

    def apply(self, image: Image.Image) -> Image.Image:
        """Pattern dithering: find colours whose mean is each point's own, and let the point's place pick one.

        That hides the bands in a glow however far apart the palette's colours are there.
        """
        wanted = np.asarray(image, np.int16)
        error = np.zeros_like(wanted)
        mix = []
        for _ in range(_MIXED):
            aim = Image.fromarray((wanted + np.float32(_DAMPING) * error).clip(0, 255).astype(np.uint8))
            mix.append(np.asarray(aim.quantize(palette=self._image, dither=Image.Dither.NONE)))
            error += wanted - self._colours.take(mix[-1], axis=0)
        pattern = _BAYER[np.arange(image.height)[:, None] % 4, np.arange(image.width) % 4]
        picked = np.take_along_axis(np.sort(np.dstack(mix)), pattern[..., None], axis=-1)
        result = Image.fromarray(picked[..., 0])
        result.putpalette(self._image.getpalette() or ())
        return result
