"""From a sheet's rows to columns: where the table is, its header, its body and its units."""
