"""What a problem supplies, and what it is given. Start with `problem`."""
