"""Network files, read into one model."""
