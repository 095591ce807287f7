"""Simulated RINEX from an ionosphere whose truth is known."""
