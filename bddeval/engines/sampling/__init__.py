"""Estimates from random inputs, for users who ask for them."""
