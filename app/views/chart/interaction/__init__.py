"""What the user does with a chart: zooming, reading values and taking its data."""
