"""A network as plain tables: sheets of one workbook, or CSV files in one folder."""
