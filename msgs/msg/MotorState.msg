# The plate's motor. Speeds are the plate's, positive counter-clockwise.

uint8 DISCONNECTED=0
uint8 STOPPED=1
uint8 RAMPING=2
uint8 RUNNING=3
uint8 STOPPING=4
uint8 FAULT=5           # Stopped until someone calls motor/start.

std_msgs/Header header
uint8 state
float64 target_rpm
float64 drive_rpm       # As the drive reports it.
float64 measured_rpm    # As the encoder sees it; NaN without one.
string fault            # Cause and remedy; empty unless DISCONNECTED or FAULT.

# The plate's angle by the drive's own step count, for rigs without an encoder.
# Empty while an encoder measures it.
AngleSamples position
