//go:build !linux

package crew

func currentCore() int32 { return -1 }

func leaveCore(int32) {}
