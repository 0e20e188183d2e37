"""R values to and from a live R, through rpy2. Importing this package starts neither."""
