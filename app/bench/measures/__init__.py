"""Ways to measure one case. Each judges its result, and raises if it is not valid."""
