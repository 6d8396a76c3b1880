"""Random and directed scenarios, and what they cover. Nothing here knows the rig file."""
