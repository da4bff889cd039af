"""Expressions over ports, on integers of unbounded width. docs/questions.md gives the language."""
