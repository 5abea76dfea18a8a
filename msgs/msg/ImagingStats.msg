# How one rotation was imaged.

uint8 MOTION_UNKNOWN=0        # No odometry, and no sign of motion in the data.
uint8 MOTION_PARKED=1         # Odometry says that the rover stood still.
uint8 MOTION_COMPENSATED=2    # Imaged along the rover's path.
uint8 MOTION_UNCOMPENSATED=3  # The rover moved without usable odometry: do not trust this image.

std_msgs/Header header  # The same as the image's.
uint64 rotation         # Counts from 0 when the imager starts.
string method           # The one applied, which may differ from the one requested.
uint8 motion
float64 rpm
uint32 chirps           # Imaged, including those filled in.
uint32 chirps_lost
uint32 chirps_filled    # Taken from the rotation before.
float64 coverage        # Share of the circle that has chirps, 0 to 1.
uint32 occupied_cells
float64 entropy
float64 imaging_ms      # Raw chirps to polar image.
float64 total_ms        # Raw chirps to all outputs.
string[] warnings
