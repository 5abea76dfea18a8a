# A few consecutive readings of the plate's angle.

std_msgs/Header header  # The first reading's time.
int64[] time_offset     # Nanoseconds after header.stamp.
float64[] angle         # Radians, counter-clockwise. Only the value modulo 2 pi has meaning.
bool measured           # False if the angles come from the motor's position, not an encoder.
