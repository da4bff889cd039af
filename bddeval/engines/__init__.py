"""Ways to find the errors between two plain words over shared inputs, and the choice among them."""
