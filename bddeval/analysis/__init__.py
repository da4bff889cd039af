"""Evaluator, which puts a question to the engines, and the Result."""
