"""The bench's end of the wire: transports, the conversation, and faults on the line."""
