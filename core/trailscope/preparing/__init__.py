"""Compiling every kernel before anyone waits for it."""
