"""Reads edge lists as people save them.

A sample shows the form of a file. Polars then splits it block by block, twice: once to check
every line and settle the types, and once for the rows themselves. Memory stays bounded.
"""
