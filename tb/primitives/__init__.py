"""Models of the FPGA vendors' primitives, for the designs that instantiate them."""
