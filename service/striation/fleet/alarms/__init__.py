"""Alarms: raising them, acknowledging them, and getting them to a person."""
