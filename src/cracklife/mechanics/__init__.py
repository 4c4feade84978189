"""Growth laws, geometries, loads and retardation."""
