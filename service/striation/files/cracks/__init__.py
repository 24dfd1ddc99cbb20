"""What crack logs and inspection registers share: columns of cycles, lengths and names."""
