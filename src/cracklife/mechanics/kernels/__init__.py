"""What turns a scalar formula into a cached loop over vector lanes."""
