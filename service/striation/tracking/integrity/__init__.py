"""What to believe: of each reading, each source and the model."""
