"""Accidents, their outcomes, and what it is worth to prevent them, after IMO's Formal Safety Assessment."""
