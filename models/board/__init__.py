"""The board around the chips: currents, LEDs, supplies and heat."""
