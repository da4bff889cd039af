"""BDD packages behind one protocol."""
