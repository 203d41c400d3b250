"""The loop that flies a scenario, and the links that it talks over."""
