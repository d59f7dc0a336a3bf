"""Putting a picture on the screen: lines, devices, marks, labels and the legend."""
