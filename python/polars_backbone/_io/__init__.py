"""What reading and writing share: paths, stores, listings and temporary copies."""
