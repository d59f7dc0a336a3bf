"""What the desk knows and may order. Nothing in this package can see a fault."""
