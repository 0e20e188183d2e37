"""R values, and the ways to carry them. Private to pylefko, and knows nothing of lefko3."""
