"""The scenario file: its schema, attachments and changes."""
