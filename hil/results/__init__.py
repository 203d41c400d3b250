"""What a run produces: scores, tables and recordings, and the folders that hold them."""
