"""Builds for a 64-bit ARM Linux board: its wheels, and the image of an emulated one."""
