"""Every use of another package's private parts. `pyproject.toml` caps those packages: check here before raising a cap."""
