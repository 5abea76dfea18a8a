// Package rcl binds rcl, the C client library of ROS 2. It is the suite's only
// cgo, and is built only with the tag ros.
//
// Messages cross the boundary serialised, so no code is generated: package msg
// has the codecs, and type support is loaded by name at run time. Nothing
// polls. Each subscription and service has a goroutine that sleeps until the
// middleware wakes it, and each publisher has one that stands between its
// caller and the middleware.
//
// Only functions that Humble's rcl, rmw and rcutils have are used, and no
// middleware is linked by name.
package rcl
