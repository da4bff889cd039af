"""The engine that cancels the exact part of arithmetic, and keeps what remains."""
