"""The fast way to watch the pins: HDL records them, and Python reads them in bulk."""
