"""A result for people and for machines: terminal, JSON, JUnit, picture and HTML."""
