"""Slides, and what builds, checks and presents a talk."""
