//go:build !amd64 && !arm64

package vec

const (
	instructionSet = ""
	supported      = false
)
