// Package param declares settings once for every way of giving them: ROS
// parameter files, name=value on a command line and the parameter services.
// It needs no ROS.
//
// As in package flag, a declaration binds a name to a variable, whose present
// value is the default. Text is read according to the declared type, so 60 is
// a good double and 0123 a good string.
// Package paramfile reads and writes the files.
package param
