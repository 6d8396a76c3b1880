"""The parts of `plan`: its answers for the worst corner, and its reports."""
