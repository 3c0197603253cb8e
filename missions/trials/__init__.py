"""Many runs of a mission, and what they show."""
