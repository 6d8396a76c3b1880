"""Grades the tests by breaking what they test. docs/mutants.md describes it."""
