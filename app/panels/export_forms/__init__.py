"""The forms that ask how to export a picture."""
