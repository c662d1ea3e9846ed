"""HEART, and SOHRA, which is HEART with multipliers for ships."""
