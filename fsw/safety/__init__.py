"""The rules that every path must keep, and the search for a way out when one cannot."""
