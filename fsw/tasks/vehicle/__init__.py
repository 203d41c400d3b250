"""The tasks of a vehicle with a body. They run in every frame, and guidance only in some."""
