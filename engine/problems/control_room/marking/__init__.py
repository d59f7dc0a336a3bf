"""What marking needs to know of a shift in the control room."""
