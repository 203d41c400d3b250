"""Vectors, frames and orbits. Pure: no clock, bus, file or port."""
