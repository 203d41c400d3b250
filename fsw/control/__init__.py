"""From a burn that the gate has released to commands for the actuators."""
