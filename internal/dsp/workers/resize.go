package workers

// Resize returns scratch space of length n with undefined contents, reusing s if it can. It leaves room when it grows,
// since one job differs a little from the next.
func Resize[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/4)
	}
	return s[:n]
}
