# A short block of consecutive raw chirps. RadarInfo says how to read them.

uint8 SAMPLES_LOST=1    # Some samples never arrived, and are zero.
uint8 ANGLE_UNKNOWN=2   # The encoder did not cover the chirp's time.

std_msgs/Header header  # The first chirp's time, in the frame on the axis that does not spin.
uint64 first_index      # Chirps sent before this block since the radar last started.

# One entry a chirp.
int64[] time_offset     # Nanoseconds after header.stamp.
float64[] angle         # Radians, counter-clockwise, as read: no calibration is applied.
uint8[] slot            # Transmit slot.
uint8[] flaws           # 0 for a valid chirp, otherwise a sum of the constants above.

# Ordered by chirp, receiver and sample, with I before Q.
int16[] iq
