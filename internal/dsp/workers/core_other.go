//go:build !linux

package workers

func currentCore() int32 { return -1 }

func leaveCore(int32) {}
