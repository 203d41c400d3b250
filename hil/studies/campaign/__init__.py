"""Monte Carlo: many seeds of one scenario, with results that do not depend on who ran which."""
