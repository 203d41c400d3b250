"""The estimate of the relative state, from measurements and commanded burns."""
