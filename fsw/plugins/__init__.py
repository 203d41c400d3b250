"""Users' own steps, laws and tasks. This folder stays interpreted, as their functions are."""
