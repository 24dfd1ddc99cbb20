"""Alarms: raising, listing and acknowledging them. `delivery` sends them."""
