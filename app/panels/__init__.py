"""Pieces that several pages use, and the link to the engine that they share."""
