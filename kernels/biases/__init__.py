"""The code biases of satellites and receivers: published, checked and fitted."""
