# All that imaging needs to know of the rig. Latched. Units are SI.

std_msgs/Header header     # When the radar started, in the frame on the axis that does not spin.

float64 start_frequency    # At the start of the ramp.
float64 slope
float64 adc_start_time     # From the start of the ramp to the first sample.
float64 sample_rate        # Complex samples a second.
uint32 samples             # In one chirp of one receiver.
bool windowed              # The samples already carry a symmetric Blackman window.

float64 chirp_period
float64 frame_period
uint32 chirps_per_frame    # Over all transmit slots.

float64 arm_radius         # From the axis to the phase centre.
float64 range_bias         # What the electronics add to every distance.
float64 beam_width         # Full width of a flat beam in radians, or 0 for a cosine.

# A chirp stamped t was taken at the angle a read at t + encoder_time_offset, and
# the true angle is a + eccentricity_cos * cos(a) + eccentricity_sin * sin(a).
float64 encoder_time_offset
float64 eccentricity_cos
float64 eccentricity_sin

# One entry a channel, at index slot * receivers + receiver.
uint32 receivers
float64[] channel_left     # Phase centre from the end of the arm, towards increasing angle.
float64[] channel_up
float64[] correction_real  # Multiplies the channel's samples.
float64[] correction_imag

string config              # The commands sent to the radar, for the record.
