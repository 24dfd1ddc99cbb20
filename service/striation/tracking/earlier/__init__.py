"""What earlier releases stored and exposed, and how it is carried over."""
