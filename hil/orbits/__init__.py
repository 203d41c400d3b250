"""Orbit files: CCSDS messages and element sets in, OEM and OPM out."""
