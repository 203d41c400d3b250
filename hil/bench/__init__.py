"""One run: the rig, the lockstep and real-time loops, and replay."""
