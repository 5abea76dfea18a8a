//go:build purego || !(amd64 || arm64)

package kernel

const (
	vectorName = ""
	vectorised = false
)

func addVector(*Row, *float32, int, *Fan, *View, int, *float32, int, float32, float32) {
	panic("kernel: no vector version on this processor")
}
