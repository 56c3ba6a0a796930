"""Films of a scene: what stands still is painted once, and what moves is drawn over it frame by frame."""
