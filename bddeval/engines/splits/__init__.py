"""The helpers that turn a problem into simpler ones, for the other engines."""
