"""What can be done with a lottery once there is one. Internal."""
