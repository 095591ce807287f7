"""Streamlit pages, charts and the report."""
