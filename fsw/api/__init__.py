"""The public functions and the plug-in decorators. `fsw` exports them."""
