"""Built-in networks and scenarios, and the icon."""
