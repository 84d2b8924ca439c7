"""Reads edge lists as people save them.

A sample shows the dialect of a file. It is then read twice, block by block: once to check every line
and settle the types, and once for the rows. Polars parses the blocks that are `regular`, and the
careful reader splits the rest. Memory stays bounded.
"""
