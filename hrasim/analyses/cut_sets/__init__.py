"""Minimal cut sets: the least combinations of failures that fail a task."""
