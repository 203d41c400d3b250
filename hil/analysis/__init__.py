"""Scores, campaigns and stored results."""
