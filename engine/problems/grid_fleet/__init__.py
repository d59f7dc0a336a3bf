"""The air conditioners on the buses of a network, whose switches are controlled too."""
