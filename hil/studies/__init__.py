"""Questions that take more than one flight, or none: plans, sweeps and campaigns."""
