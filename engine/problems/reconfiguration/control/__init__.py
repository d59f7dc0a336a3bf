"""The rules that choose a switch state."""
