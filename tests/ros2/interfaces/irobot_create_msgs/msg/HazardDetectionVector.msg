# A stand-in with the fields of iRobot's message.
std_msgs/Header header
HazardDetection[] detections
