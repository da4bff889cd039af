"""The solver: a tree of problems, what is proven of each, and the scheduler that runs engines on them."""
