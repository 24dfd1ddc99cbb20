"""The one place that decides a part's risk, status, due date and actions. Start at `assess`."""
