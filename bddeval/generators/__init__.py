"""The circuits that `generate` makes."""
