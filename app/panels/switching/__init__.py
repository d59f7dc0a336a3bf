"""Hands on the network: selecting and operating switches, alarms, and advice."""
