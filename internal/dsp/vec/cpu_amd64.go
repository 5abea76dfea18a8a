package vec

import "golang.org/x/sys/cpu"

const instructionSet = "avx2"

var supported = cpu.X86.HasAVX2 && cpu.X86.HasFMA
