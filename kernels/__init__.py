"""Arrays in, arrays out: the science, free of files, SQL and dataframes."""
