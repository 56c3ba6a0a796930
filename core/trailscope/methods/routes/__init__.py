"""Kernel density bundling (KDEEB), its route-aware form (RAEB), and the map matching that RAEB rests on."""
