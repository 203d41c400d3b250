"""The simulated world. It takes nothing from `fsw` but vector arithmetic."""
