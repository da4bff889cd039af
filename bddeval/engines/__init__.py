"""Ways to prove the errors between two plain words: one table, and a folder an engine."""
