"""The control room: an operator's desk, with devices, hidden faults, crews and permits."""
