// Package skyline solves sparse linear least-squares problems by their normal
// equations.
//
// Each row of the matrix is kept from its first non-zero entry to the diagonal,
// and Cholesky's method fills nothing outside that envelope. So the unknowns
// should be numbered in order of time, with those that touch everything last.
package skyline
