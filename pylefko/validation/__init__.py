"""Check results against recorded lefko3 calls."""
