"""The frame round every page: heading, data choice, menus, progress, and the server's idle work."""
