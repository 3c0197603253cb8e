"""`feelway serve`: a simulator as a robot on ROS 2. It joins two backends, and so stands above both."""
