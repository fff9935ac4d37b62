"""The shipped plants, and the generator of random ones."""
