"""Compare rwl with Maude on small random theories."""
