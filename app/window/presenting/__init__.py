"""Giving a talk: its cues, the stage and the displays."""
