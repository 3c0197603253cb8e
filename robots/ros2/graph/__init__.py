"""Other programs' actions, services, topics and frames, through rclpy. Importing this needs none."""
