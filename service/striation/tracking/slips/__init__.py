"""What a wrong unit would hide."""
