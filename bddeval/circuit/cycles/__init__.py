"""Runs a circuit with state an edge at a time, and unrolls it. docs/state.md gives the rules."""
