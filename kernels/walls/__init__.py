"""Gradients in space from one station: the ionosphere's drift, and the walls that it carries."""
