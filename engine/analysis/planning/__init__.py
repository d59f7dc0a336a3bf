"""A planner's studies: open points, outages and hosting capacity."""
