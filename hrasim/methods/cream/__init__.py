"""CREAM, the Cognitive Reliability and Error Analysis Method, and its variants."""
