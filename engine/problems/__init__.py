"""The registry of problems, and a package for each."""
