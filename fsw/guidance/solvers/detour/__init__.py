"""The cheapest few burns that go round the keep-out, found in linearised motion."""
