"""Getting alarms to people and to programs."""
