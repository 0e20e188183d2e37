"""lefko3's objects, and the checks on what users pass."""
