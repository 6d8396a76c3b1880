"""Readers of file lists, vendors' projects and constraints, a file a format."""
