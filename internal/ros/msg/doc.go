// Package msg holds the ROS 2 messages that the suite uses as Go types, with
// their wire format. It needs no ROS: nodes and bags share these codecs.
//
// The format is plain CDR (OMG DDS-XTypes 1.3, section 7.4) behind the four
// bytes of an RTPS encapsulation header. Times are nanoseconds since the epoch
// of the stamps' clock, where ROS has seconds and nanoseconds.
package msg
