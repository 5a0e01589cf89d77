"""What words mean, in headings and as scores."""
