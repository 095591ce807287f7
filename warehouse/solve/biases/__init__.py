"""The code biases of a station-day."""
