"""A run: one pilot for each cube, the traffic rules between them, and the conductor above."""
