"""The engine that asks a SAT solver for ever larger errors."""
