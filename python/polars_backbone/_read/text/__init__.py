"""Reads edge lists as people save them.

A sample shows the dialect of a file. The file is then read block by block, to check every line and infer the types.
A job keeps the rows from that pass, unless a type changes on the way; a scan reads them again. The core parses the
blocks that are `regular`, and `fields` splits the rest. Memory stays bounded.
"""
