"""The main window: transport, tabs and dialogs."""
