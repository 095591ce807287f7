"""Jobs, the workers that run them, and what becomes of a job that fails."""
