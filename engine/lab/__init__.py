"""Two truly submodular problems, on which the paper's theorems apply."""
