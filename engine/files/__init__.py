"""Users' files: bounded reads, atomic writes, tables and spreadsheets."""
