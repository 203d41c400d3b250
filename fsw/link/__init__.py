"""Serial frames, space packets and the port."""
