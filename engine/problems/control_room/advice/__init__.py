"""Previews, switching sheets and advice, all worked out from what the desk knows."""
