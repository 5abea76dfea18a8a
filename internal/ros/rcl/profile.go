//go:build ros

package rcl

import (
	"os"

	"golang.org/x/sys/unix"

	"rosar/config/dds"
)

// The variables that name a profile for Fast DDS 2 and for Fast DDS 3.
const (
	oldProfileVariable = "FASTRTPS_DEFAULT_PROFILES_FILE"
	newProfileVariable = "FASTDDS_DEFAULT_PROFILES_FILE"
)

// minFreeSharedMemory leaves room for others where /dev/shm is small, as in a
// container, or littered with the segments of killed processes.
const minFreeSharedMemory = 48 << 20

// offerProfile points Fast DDS at [dds.OneHost] until withdraw is called, unless
// the user has a profile. Other middlewares take no notice. A node works
// without it, so a failure here is not an error.
func offerProfile() (withdraw func()) {
	withdraw = func() {}
	var shm unix.Statfs_t
	if os.Getenv(oldProfileVariable)+os.Getenv(newProfileVariable) != "" ||
		unix.Statfs("/dev/shm", &shm) != nil || shm.Bavail*uint64(shm.Bsize) < minFreeSharedMemory {
		return withdraw
	}
	file, err := os.CreateTemp("", "rosar-dds-*.xml")
	if err != nil {
		return withdraw
	}
	variable := newProfileVariable
	switch builtFor() {
	case "humble", "iron", "jazzy":
		variable = oldProfileVariable
	}
	if _, err := file.Write(dds.OneHost); err == nil {
		_ = os.Setenv(variable, file.Name())
	}
	return func() {
		_ = os.Unsetenv(variable)
		_ = file.Close()
		_ = os.Remove(file.Name())
	}
}
