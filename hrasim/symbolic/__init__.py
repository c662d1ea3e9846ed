"""Record a NumPy formula as a list of instructions that the kernels can run.

A formula is written once. Given numbers or arrays it computes; given symbols it records itself.
"""
