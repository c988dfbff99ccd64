"""One adapter for each kind of container."""
