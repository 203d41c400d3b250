"""The public functions and classes. `hil` exports them."""
