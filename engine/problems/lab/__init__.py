"""Two truly submodular problems on a network, on which the paper's theorems can be watched."""
