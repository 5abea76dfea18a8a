// Package motor is the motor_ctrl node. It wires a controller from
// rosar/internal/motor to motor/state, motor/start, motor/stop, encoder/angle
// and the parameter rpm.
package motor
