// Package radar drives an IWR6843ISK that runs TI's demo firmware, and hands
// out its chirps with their times and angles. It does not depend on ROS.
//
// A [Driver] works in runs:
//
//	open ports → wake → version → sensorStop → configure → start card → sensorStart → capture
//
// Any failure ends the run, and half a second later a new one begins from the
// top. Chirps are located by counting from the start of a run, so a run is never
// resumed. Firmware that has crashed or stays silent is reset through the
// capture card; without a card the status asks for the reset button.
//
// Three goroutines share a run. One collects samples, one watches the command port
// for a crash or a reboot, and one feeds the [Sink] from a bounded queue, so that
// a slow consumer costs its own blocks and never a packet.
//
// # Faults
//
// What the driver does about each fault of `rosar rig --fault`, and the counter that shows it:
//
//	radar:junk             flushes the line first                                   junk_lines
//	radar:already-running  stops the sensor                                         found_running
//	radar:ignore-stop      does not take Ignored and Done for success; resets       ignored_commands
//	radar:no-calib-data    goes on without the command                              unknown_commands
//	radar:silent-start     resets after command_timeout                             timeouts, resets
//	radar:reboot, crash    starts again                                             reboots, crashes
//	radar:, card:unplug    tries again until it is back                             disconnects
//	radar:lose-bytes       marks that frame SAMPLES_LOST                            broken_frames
//	radar:drift            follows it, slewing by up to 400 ppm                     drift_ppm
//	radar:phase-step       cannot tell; that turn is less sharp
//	card:reply-port        matches replies by address and code                      replies_from_other_port
//	card:status-packet     the same                                                 status_reports
//	card:deaf              asks again                                               resent_requests
//	card:stale-counters    resets the card again                                    stale_counters
//	card:stuck-counters    after two tries, counts from the first packet            assumed_origins
//	card:loss, lose-first  marks the chirps touched; the rest keep their angles     lost_packets, lost_chirps
//	card:duplicate         loses nothing                                            duplicated_packets
//	card:reorder           loses nothing, if at most six packets overtake           reordered_packets
//	card:delay             keeps its clock
//	card:overflow          starts again                                             overflows
package radar
