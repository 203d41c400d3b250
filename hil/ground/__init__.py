"""What a ground system needs: telemetry, telecommands, their dictionary, and Yamcs."""
