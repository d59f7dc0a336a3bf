"""What a slide can show besides the run: words, an equation or an image."""
