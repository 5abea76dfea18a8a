package vec

const (
	supported      = false
	instructionSet = ""
)

func unpackAsm(*Cell, *int16, *int32, *Reals, int)       {}
func spreadAsm(*Cell, *Cell, *Footprint, int)            {}
func transposeAsm(*Cell, int, *Cell, *int32, int)        {}
func interleaveAsm(*complex64, int, *Cell, *int32, int)  {}
func bandAsm(*Cell, *Cell, *int32, *Span, *Cell, int)    {}
func hornerAsm(*Cell, *Cell, int, *complex64, int)       {}
func powerAsm(*float32, *complex64, int)                 {}
func sumLogAsm(*[2]Reals, *float32, int, *[8]float32)    {}
func radix2Asm(*Cell, int, int, *complex64, *[6]float32) {}
func radix3Asm(*Cell, int, int, *complex64, *[6]float32) {}
func radix4Asm(*Cell, int, int, *complex64, *[6]float32) {}
func radix5Asm(*Cell, int, int, *complex64, *[6]float32) {}
func leaf4Asm(*Cell, int)                                {}
