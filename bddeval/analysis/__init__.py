"""From two circuits to a Result: pairing, variable order, the engines and the Evaluator."""
