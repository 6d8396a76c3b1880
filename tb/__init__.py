"""The cocotb side: it carries pin changes from a simulator to the models, and their answers back."""

import lazy_loader

# The names are in __init__.pyi. Each loads on first use, so that the command line starts quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
