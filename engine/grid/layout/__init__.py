"""Where each bus and line is drawn."""
