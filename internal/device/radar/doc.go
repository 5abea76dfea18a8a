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
package radar
