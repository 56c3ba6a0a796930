"""Star plots, interactive and for print."""
