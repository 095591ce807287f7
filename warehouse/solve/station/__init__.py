"""One station-day, from its observations to slant TEC."""
