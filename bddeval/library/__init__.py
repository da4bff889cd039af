"""Many circuits: finding them, evaluating them on many cores or machines, and checking the results."""
