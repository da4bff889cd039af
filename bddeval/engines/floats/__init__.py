"""Errors of floating-point results. docs/algorithms.md has the method, and solver.py its steps."""
