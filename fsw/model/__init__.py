"""What the flight code knows of the world, the vehicle, its own errors and its limits."""
