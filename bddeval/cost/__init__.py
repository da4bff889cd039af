"""Estimates of area, delay, power and energy."""
