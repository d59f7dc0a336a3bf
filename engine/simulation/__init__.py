"""A scenario being run: sessions, checkpoints, history, frames and the engine thread."""
