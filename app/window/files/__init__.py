"""The window's files: opening, saving, and guarding the user's work."""
