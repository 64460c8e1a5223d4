"""Terms over model variables, search variables and statistics, and their flat normal form."""
