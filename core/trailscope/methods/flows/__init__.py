"""Flow graphs: Edge-Path bundling, and its refinement with homologous control points."""
