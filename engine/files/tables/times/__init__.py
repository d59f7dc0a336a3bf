"""When each row of a table is: from its cells to moments, to a timeline, to even rounds."""
