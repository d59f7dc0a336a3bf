"""Load and generation through time: several tables, played on one clock."""
