"""The online algorithms, each of which chooses a set and then learns from the round."""
