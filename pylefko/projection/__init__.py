"""Projecting populations through time."""
