"""Maps: a scene of layers, and its painting for the browser, PNG and SVG."""
