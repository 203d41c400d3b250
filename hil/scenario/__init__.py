"""Scenario files: their schema, reading them, and what each side is told."""
