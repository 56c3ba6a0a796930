"""Part of the data, by area, time and attributes: the same steps for data in memory and for each part of an archive."""
