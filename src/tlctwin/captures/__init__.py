"""Waveform files and logic-analyser captures, read as traces."""
