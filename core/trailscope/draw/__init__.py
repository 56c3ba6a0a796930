"""Map layers, rasters and figures."""
