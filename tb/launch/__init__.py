"""Compiles a design, starts its simulator, and talks to the code inside it."""
