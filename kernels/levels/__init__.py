"""Each arc's level: the constant that turns phase TEC into slant TEC plus a bias."""
