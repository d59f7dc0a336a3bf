"""Searching among radial states: estimates propose, and the AC flow decides."""
