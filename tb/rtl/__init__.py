"""Runs a user's design: asks a compiler what is in it, drives its inputs, and watches its pins."""
