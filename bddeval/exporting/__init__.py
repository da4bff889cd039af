"""A circuit as a table or a function, for emulators."""
