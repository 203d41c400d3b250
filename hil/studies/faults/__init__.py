"""Campaigns in which every run has one fault or command: `hil faults`."""
