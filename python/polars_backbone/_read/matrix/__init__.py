"""Adjacency and flow matrices as edges."""
