"""Storage, catalog, settings and the load."""
