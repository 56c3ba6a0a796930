"""Route-aware edge bundling (RAEB)."""
