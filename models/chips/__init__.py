"""One model a chip family, and the pieces that they are made of."""
