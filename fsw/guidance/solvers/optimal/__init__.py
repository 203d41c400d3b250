"""The cheapest few impulses to a fixed state at a fixed time."""
