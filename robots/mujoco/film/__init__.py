"""A recorded run in 3D: as a picture, a GIF, a video, or in MuJoCo's own viewer."""
