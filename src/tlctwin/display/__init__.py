"""From pictures to the levels of the LEDs: layout, pixel map, frames and gamma."""
