"""What a device can run, and what it loses."""
