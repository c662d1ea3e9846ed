"""Importance sampling: a pilot fits a proposal, and the usual chunks then sample it.

A proposal is recorded as symbols, in front of a copy of the model. So it runs on the same kernel, and
each chunk stays a pure function of the seed and of its sample numbers.
"""
