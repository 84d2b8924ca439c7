"""Archives and XML, which can unpack to far more than their size."""
