"""What one case or one contact does."""
