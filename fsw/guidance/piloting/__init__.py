"""How a plan is flown, and the search for plans that can be. Flight and `hil plan` share both."""
