"""Every way in: finds out what a file holds, and which of its columns are the edges."""
