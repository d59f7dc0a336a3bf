"""The network as equipment: its devices, zones, protection and loads."""
