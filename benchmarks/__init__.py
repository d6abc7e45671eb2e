"""The experiments behind docs/measurements.md. Run them with `make bench`."""
