"""How data and results show in a notebook: a live map where anywidget is installed, and a light PNG."""
