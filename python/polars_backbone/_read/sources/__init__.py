"""Tables of each kind, and how they become files that the job can read."""
