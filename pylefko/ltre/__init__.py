"""Life table response experiments."""
