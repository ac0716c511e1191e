"""The map, the chart and the controls of the sandbox."""
