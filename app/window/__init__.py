"""The shell round the tabs: menus, transport, files and the presenter."""
