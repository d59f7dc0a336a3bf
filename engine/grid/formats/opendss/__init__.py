"""OpenDSS scripts: expanded and filtered here, then compiled by the OpenDSS engine."""
