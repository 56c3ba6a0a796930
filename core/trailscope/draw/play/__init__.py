"""Movement through time: what moves on a map, and when. The browser's player and films draw from this one model."""
