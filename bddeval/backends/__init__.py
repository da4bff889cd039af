"""BDD packages behind one protocol, and the simulator's kernel."""
