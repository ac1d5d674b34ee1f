"""What one browser tab holds: its study, its finished answers and its running job."""
