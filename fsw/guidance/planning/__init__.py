"""What a step and its plan are, and how a plan is drafted, judged and corrected."""
