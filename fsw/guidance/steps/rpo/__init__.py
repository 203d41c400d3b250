"""The rendezvous and proximity elements, by family, and the primitives that they share."""
