package matrix

// Grow returns a slice of length n that reuses the storage of s if that is
// large enough. Its contents are undefined.
func Grow[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n)
	}
	return s[:n]
}
