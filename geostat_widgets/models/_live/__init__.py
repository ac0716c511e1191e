"""How results follow settings: derived values, and the scheduler that keeps views current."""
