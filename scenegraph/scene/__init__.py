"""The read-only result of flattening: a row for each occurrence, with its world pose."""
