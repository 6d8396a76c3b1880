"""The design on a board: a clock, a reset, something to show and the pins, around the controller."""
