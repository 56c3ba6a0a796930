"""Controls, the map and the upload boxes, for any page."""
