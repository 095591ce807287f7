"""Bytes to polars tables."""
