"""Online dynamic submodular minimisation. It knows sets, and nothing about grids."""
