"""Controls that are each bound to one setting."""
