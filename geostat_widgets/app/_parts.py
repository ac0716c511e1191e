"""The parts of a dashboard that can be hidden. The command line lists them without any widget."""

PARTS = {
    "data": "the data chooser and Open",
    "panels": "the tabs of the other panels",
    "settings": "the controls that change the analysis",
    "export": "the Export menu",
}
