"""What a wrong unit or a wrong load would hide."""
