"""Standard cells: built in, or from genlib and Liberty files."""
