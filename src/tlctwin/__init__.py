"""A digital twin of the TLC5923, TLC5924, TLC5926, TLC5927 and TLC5941 LED drivers."""
