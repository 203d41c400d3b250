"""Every kind of step that the product has, each with its keys and its planner."""
