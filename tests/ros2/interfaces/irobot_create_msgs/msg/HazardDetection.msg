# A stand-in with the fields of iRobot's message. A bump's type is 1, and a cliff's is 2.
std_msgs/Header header
uint8 type
