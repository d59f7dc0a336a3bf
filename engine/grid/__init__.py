"""Networks: their model, readers, topology, power flow and layout."""
