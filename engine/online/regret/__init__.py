"""How well an algorithm did: its regret, and the bounds on it."""
