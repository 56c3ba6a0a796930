"""A network of lanes that can be counted, from bundled trails or matched routes."""
