"""Star coordinates in 2D and 3D: He, Chen, Li and Zou, "Interactive Trajectory Star Coordinates i-tStar", 2023."""
