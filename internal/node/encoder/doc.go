// Package encoder is the encoder node. It publishes the readings of
// rosar/internal/encoder, or without an encoder the motor's positions, on
// encoder/angle, joint_states and /tf.
package encoder
