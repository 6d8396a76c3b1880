"""Sends frames into a user's design, and expects them as light."""
