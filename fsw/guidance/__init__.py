"""Where to go, and which burns get there. Pure computation: no clock, bus or link."""
