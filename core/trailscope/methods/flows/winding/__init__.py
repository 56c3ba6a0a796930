"""Winding Roads: edges are routed on a grid whose links grow cheaper with use, and which may leave out the land."""
