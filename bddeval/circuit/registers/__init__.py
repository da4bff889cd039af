"""Reads a circuit with registers as the function that it settles to. docs/pipelines.md gives the rules."""
