"""Every use of another package's private parts. Check these before raising a cap in `pyproject.toml`."""
