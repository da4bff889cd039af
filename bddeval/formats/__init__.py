"""Text to Circuit and back. Each reader is imported only when a file needs it."""
