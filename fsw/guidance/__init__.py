"""Solvers, the filter and the safety rules. Pure: no clock, bus, file or port."""
