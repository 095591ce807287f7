"""Compaction, roll-ups, repair and forgetting."""
