"""The flight computer as a whole: its task table, its frames and its end of the wire."""
