"""What may be played: the feasible sets, and how a point of each one's hull is rounded."""
