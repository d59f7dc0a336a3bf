"""The controls of a fleet, alone or on a network."""
