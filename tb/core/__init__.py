"""Runs our own controller: scenarios, the Verilog around it, and what its light should be."""
