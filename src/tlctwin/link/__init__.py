"""The serial line, from the PC's side: a client for a board, and a simulated board to talk to."""
