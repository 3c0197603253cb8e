"""The mathematics of seeing with a depth camera, and of walking round what is seen."""
