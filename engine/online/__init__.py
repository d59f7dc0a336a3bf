"""The paper's mathematics: it knows sets, not grids."""
