"""What the service does with a fleet: record events, assess parts, plan, raise alarms, refit."""
