"""The `pylefko` command."""
