"""The bundled samples, real and simulated."""
