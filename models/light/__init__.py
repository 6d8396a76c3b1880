"""From the outputs' pulses to display periods, and whether those show what they should."""
