"""Drills: their rules and goals, the marking and the debrief."""
