"""What an operator can ask before acting: previews and switching sheets."""
