package vec

import "golang.org/x/sys/cpu"

const instructionSet = "neon"

var supported = cpu.ARM64.HasASIMD
