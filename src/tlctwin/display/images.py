"""Images and animations as people have them, as 8-bit pixels of the display's size."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, ImageSequence, UnidentifiedImageError

from tlctwin.models.errors import InputError

MAX_PIXELS = 64_000_000  # of one image
MAX_ANIMATION_PIXELS = 4_000_000_000  # of all its frames

_FORMATS = ("PNG", "GIF", "JPEG", "BMP", "WEBP", "TIFF", "PPM", "ICO", "AVIF", "QOI", "TGA")
_LITTER = ("thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "icon\r")  # that file managers leave


def in_folder(folder: Path) -> list[Path]:
    """The images, without hidden files such as macOS's `._frame.png`."""
    suffixes = {suffix for suffix, name in Image.registered_extensions().items() if name in _FORMATS}
    return [path for path in folder.iterdir() if path.suffix.lower() in suffixes and not _is_litter(path)]


def others_in(folder: Path) -> list[Path]:
    """What else the user has put there."""
    return [path for path in set(folder.iterdir()) - set(in_folder(folder)) if not _is_litter(path)]


def _is_litter(path: Path) -> bool:
    return path.name.startswith(".") or path.name.lower() in _LITTER


def read(path: Path, width: int, height: int, mono: bool) -> Iterator[tuple[NDArray[np.uint8], float]]:
    """Each frame as [y][x][colour], with its duration in seconds, or 0."""
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=_FORMATS) as image:
            count = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)  # a photo's other frames are previews
            area = image.width * image.height
            if area > MAX_PIXELS or area * count > MAX_ANIMATION_PIXELS:
                raise Image.DecompressionBombError
            for index in range(int(image.info.get("default_image", False)), count):
                frame = ImageSequence.Iterator(image)[index]
                fitted = _fit(_on_black(ImageOps.exif_transpose(frame)).convert("L" if mono else "RGB"), width, height)
                yield np.atleast_3d(np.asarray(fitted)), frame.info.get("duration", 0) / 1000
    except Image.DecompressionBombError:
        raise InputError(
            f"{path} is too large. The limit is {MAX_PIXELS:,} pixels a frame, and {MAX_ANIMATION_PIXELS:,} in all."
        ) from None
    except UnidentifiedImageError:
        raise InputError(f"{path} is corrupt, or not an image. Give a PNG, a GIF or a .npy file.") from None
    except Exception as error:  # Pillow's decoders raise many kinds
        raise InputError(f"{path} is corrupt or unreadable ({error}). Save it again.") from None


def _on_black(image: Image.Image) -> Image.Image:
    """In 8-bit RGB. What is transparent is dark."""
    if image.mode.startswith(("I", "F")):  # Pillow's own conversion clips these at 255
        values = np.nan_to_num(np.asarray(image, np.float32))
        values[values == image.info.get("transparency", -1)] = 0
        scaled = values * (255 if image.mode == "F" else 255 / 65535)
        image = Image.fromarray(scaled.round().clip(0, 255).astype(np.uint8))
    if not image.has_transparency_data:
        return image.convert("RGB")
    return Image.alpha_composite(Image.new("RGBA", image.size, "black"), image.convert("RGBA")).convert("RGB")


def _fit(image: Image.Image, width: int, height: int) -> Image.Image:
    """Scaled to cover the display, and cropped around its centre. A box filter keeps pixel art exact."""
    return ImageOps.fit(image, (width, height), Image.Resampling.BOX)
