"""What every app needs and none owns: the time, background jobs, downloads and the base of the API."""
