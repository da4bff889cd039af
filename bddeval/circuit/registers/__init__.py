"""Reads registers, and a pipeline as the function that it settles to. docs/pipelines.md gives the rules."""
