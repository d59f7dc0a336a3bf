"""Views written out as pictures, video and tables."""
