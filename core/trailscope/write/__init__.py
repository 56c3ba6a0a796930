"""Exports. Every file is written whole or not at all."""
