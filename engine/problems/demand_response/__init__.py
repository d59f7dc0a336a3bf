"""A fleet of air conditioners that follows a power setpoint."""
