"""Each view draws a frame, and nothing else."""
