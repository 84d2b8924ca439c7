"""Finds a cut for each group and joins the cuts to the rows, where no task can hold all that bear on each other."""
