"""From a board's design to a bitstream, and from there back into a simulation."""
