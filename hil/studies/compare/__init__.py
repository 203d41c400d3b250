"""Two runs, or two campaigns, side by side."""
