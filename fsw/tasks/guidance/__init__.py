"""The guidance tasks. Each carries out the sequencer's order as a script of many frames."""
