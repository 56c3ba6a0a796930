"""Bytes to model, with a report of what was guessed and dropped. The entry point is `reader.read`."""
