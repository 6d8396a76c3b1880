"""A digital twin of TI's TLC59xx LED drivers. docs/api.md has what is public."""

import lazy_loader

# The names are in __init__.pyi. Each loads on first use, so that the command line starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
