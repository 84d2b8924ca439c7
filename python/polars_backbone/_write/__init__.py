"""Every way out. `destination` is where a result goes, and the rest are formats."""
