"""Makes a pair of circuits smaller before the engines see it."""
