"""What an organisation must do and by when, and ways to do much of it at once."""
