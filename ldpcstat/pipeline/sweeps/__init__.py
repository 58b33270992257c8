"""What a sweep can say, its grid, and what the pipeline needs to know of a stage."""
