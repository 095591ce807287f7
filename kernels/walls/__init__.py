"""Gradients in space from one station: the drift of the ionosphere, and the walls that it carries."""
