"""What maps and charts show, said once for the screen and for print. No widgets."""
