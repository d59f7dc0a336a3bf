"""Controls that know nothing of grids."""
