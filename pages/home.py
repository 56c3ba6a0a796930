"""Home."""

from trailscope.dashboard import layout

layout.heading("Trailscope", "Trailscope makes crowded movement data readable.")
