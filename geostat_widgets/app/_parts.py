"""The parts of a dashboard that can be hidden. The command line lists them without any widget."""

PARTS = {
    "data": "the data chooser and Open",
    "panels": "the tabs that were not saved",
    "settings": "the controls that change the analysis",
    "export": "the Export menu",
}
