"""What the dashboard asks of the service beyond the API. These routes change with its pages."""
