"""What every part of the engine shares: errors, randomness, events, the problem contract."""
