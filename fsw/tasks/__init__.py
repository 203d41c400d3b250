"""The scheduled tasks. They meet only on the bus."""
