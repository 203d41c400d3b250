"""The direction and flight time for a motor of fixed size."""
