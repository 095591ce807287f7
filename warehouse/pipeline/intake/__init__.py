"""Reading files, and deciding which of their contents count."""
