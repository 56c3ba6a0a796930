"""Kernel density estimation edge bundling (KDEEB)."""
