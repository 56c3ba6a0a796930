"""Map matching: trips and GPS traces onto a road network."""
