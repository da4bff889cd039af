"""Reasons to think that a number answers another question than the user's."""
