"""Engines that take turns on one hard pair of circuits, and share what they find."""
