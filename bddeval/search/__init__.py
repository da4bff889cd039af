"""Designs approximate circuits by Cartesian genetic programming (CGP)."""
