"""Choosing which switches of a network are open, round by round."""
