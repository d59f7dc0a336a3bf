"""Online control of distribution grids, with no Qt."""
