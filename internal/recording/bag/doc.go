// Package bag reads and writes rosbag2 recordings without ROS.
//
// It reads sqlite3 and MCAP storage with metadata of versions 1 to 9, split or
// not, compressed by file, chunk or message. Where a recording was cut short it
// gives all that is whole, with a warning. It never changes what it reads.
//
// The layouts are those of ros2/rosbag2: rosbag2_storage's yaml.hpp and qos.cpp,
// sqlite_storage.cpp and mcap_storage.cpp.
package bag
