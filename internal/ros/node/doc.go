// Package node is what the suite's ROS nodes have in common: the command line,
// signals, parameters and their services, simulated time and diagnostics. Each
// node is a [Program] in a package below this one, and its main calls [Main].
//
// The parameter services and /parameter_events behave as rclcpp's do, and
// diagnostics follow REP 107. All but the command line needs the build tag ros.
package node
