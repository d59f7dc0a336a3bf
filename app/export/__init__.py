"""Views written out as pictures and video."""
