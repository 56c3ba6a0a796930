"""What `tests/signatures.py` derives from the declared parameters."""
