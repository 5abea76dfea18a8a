//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Instructions on four floats that Go's assembler lacks, by register number and
// with the destination last (Arm ARM, C7.2).
#define OP3(code, n, m, d) WORD $(code | (m<<16) | (n<<5) | d)
#define OP2(code, n, d) WORD $(code | (n<<5) | d)
#define FMUL4(n, m, d) OP3(0x6e20dc00, n, m, d)
#define FADD4(n, m, d) OP3(0x4e20d400, n, m, d)
#define FSUB4(n, m, d) OP3(0x4ea0d400, n, m, d) // d = n - m
#define FDIV4(n, m, d) OP3(0x6e20fc00, n, m, d) // d = n / m
#define FMAXNM4(n, m, d) OP3(0x4e20c400, n, m, d)
#define FMIN4(n, m, d) OP3(0x4ea0f400, n, m, d)
#define MLA4(n, m, d) OP3(0x4ea09400, n, m, d) // d += n * m, in integers
#define FSQRT4(n, d) OP2(0x6ea1f800, n, d)
#define FRINTN4(n, d) OP2(0x4e218800, n, d)
#define FCVTZS4(n, d) OP2(0x4ea1b800, n, d)

// A pass handles four of the eight lanes, so each view takes two.
//
//	V12 cycles   V13 0x04040404   V14 the bytes of entry 3   V15 zero   V16 one
//	V17 along    V18 off2         V19 slope   V20 start      V21 bias
//	V24-V31 turn

// func addVector(sums *Row, ranges *float32, rows int, fan *Fan, views *View, count int, tables *float32, stride int, cycles, bias float32)
TEXT ·addVector(SB), NOSPLIT, $0-72
	MOVD    views+32(FP), R0
	MOVD    count+40(FP), R1
	MOVD    tables+48(FP), R2
	MOVD    stride+56(FP), R3
	SUB     $8, R3, R4          // the last window, which is all zeros
	LSL     $2, R3              // bytes in a plane
	MOVWU   cycles+64(FP), R5
	VDUP    R5, V12.S4
	MOVWU   bias+68(FP), R5
	VDUP    R5, V21.S4
	VMOVI   $4, V13.B16
	MOVW    $0x0f0e0d0c, R5
	VDUP    R5, V14.S4
	VMOVI   $0, V15.B16
	MOVW    $0x3f800000, R5
	VDUP    R5, V16.S4
	MOVD    $·turn(SB), R5
	VLD4R.P 16(R5), [V24.S4, V25.S4, V26.S4, V27.S4]
	VLD4R   (R5), [V28.S4, V29.S4, V30.S4, V31.S4]

view:
	MOVD $0, R6                 // byte offset of the four lanes

half:
	MOVD    fan+24(FP), R5
	ADD     R6, R5
	FMOVQ   Fan_Cos(R5), F8
	FMOVQ   Fan_Sin(R5), F9
	MOVD    R0, R5
	VLD4R.P 16(R5), [V0.S4, V1.S4, V2.S4, V3.S4] // X, Y, Up2, HX
	VLD4R   (R5), [V4.S4, V5.S4, V6.S4, V7.S4]   // HY, Ahead, Flare, Aside
	FMUL4(0, 8, 17)
	VFMLA   V1.S4, V9.S4, V17.S4    // along
	FMUL4(0, 9, 10)
	VFMLS   V1.S4, V8.S4, V10.S4    // across
	VMOV    V2.B16, V18.B16
	VFMLA   V10.S4, V10.S4, V18.S4  // off2
	FMUL4(3, 8, 19)
	VFMLA   V4.S4, V9.S4, V19.S4
	FMUL4(3, 9, 10)
	VFMLS   V4.S4, V8.S4, V10.S4    // side
	VUSHR   $31, V10.S4, V11.S4
	VSHL    $31, V11.S4, V11.S4     // its sign
	VEOR    V11.B16, V10.B16, V10.B16
	VFMLS   V6.S4, V10.S4, V19.S4   // slope
	VEOR    V11.B16, V7.B16, V7.B16
	FSUB4(7, 5, 20)                 // start
	MOVD    sums+0(FP), R7
	ADD     R6, R7
	MOVD    ranges+8(FP), R8
	MOVD    rows+16(FP), R9

row:
	VLD1R.P 4(R8), [V0.S4]
	FSUB4(0, 17, 1)
	VMOV    V18.B16, V8.B16
	VFMLA   V1.S4, V1.S4, V8.S4
	FSQRT4(8, 8)                    // distance
	VMOV    V20.B16, V9.B16
	VFMLA   V0.S4, V19.S4, V9.S4
	FDIV4(9, 8, 9)
	FMAXNM4(9, 15, 9)
	FMIN4(9, 16, 9)                 // gain
	FADD4(8, 21, 8)

	// The window is centred on the last of the four lanes.
	FCVTZS4(8, 10)
	VMOV V10.S[3], R5
	VDUP V10.S[3], V11.S4
	CMP  R4, R5
	CSEL HI, R4, R5, R5
	ADD  R5<<2, R2, R5
	VLD1 (R5), [V0.B16, V1.B16]
	ADD  R3, R5
	VLD1 (R5), [V2.B16, V3.B16]
	ADD  R3, R5
	VLD1 (R5), [V4.B16, V5.B16]
	ADD  R3, R5
	VLD1 (R5), [V6.B16, V7.B16]
	VSUB V11.S4, V10.S4, V10.S4
	VMOV V14.B16, V11.B16
	MLA4(10, 13, 11)                // each lane's bytes in the window
	VTBL V11.B16, [V0.B16, V1.B16], V0.B16
	VTBL V11.B16, [V2.B16, V3.B16], V2.B16
	VTBL V11.B16, [V4.B16, V5.B16], V4.B16
	VTBL V11.B16, [V6.B16, V7.B16], V6.B16
	VFMLA V8.S4, V2.S4, V0.S4
	VFMLA V8.S4, V6.S4, V4.S4
	FMUL4(0, 9, 0)                  // re
	FMUL4(4, 9, 4)                  // im

	FMUL4(8, 12, 8)
	FRINTN4(8, 9)
	FSUB4(8, 9, 8)                  // f
	FMUL4(8, 8, 9)
	VMOV  V26.B16, V1.B16
	VMOV  V30.B16, V5.B16
	VFMLA V9.S4, V27.S4, V1.S4
	VFMLA V9.S4, V31.S4, V5.S4
	VMOV  V25.B16, V2.B16
	VMOV  V29.B16, V6.B16
	VFMLA V9.S4, V1.S4, V2.S4
	VFMLA V9.S4, V5.S4, V6.S4
	VMOV  V24.B16, V3.B16
	VMOV  V28.B16, V7.B16
	VFMLA V9.S4, V2.S4, V3.S4
	VFMLA V9.S4, V6.S4, V7.S4       // cos
	FMUL4(3, 8, 3)                  // sin

	FMOVQ Row_Re(R7), F1
	FMOVQ Row_Im(R7), F2
	VFMLA V7.S4, V0.S4, V1.S4
	VFMLA V7.S4, V4.S4, V2.S4
	VFMLA V3.S4, V4.S4, V1.S4
	VFMLS V3.S4, V0.S4, V2.S4
	FMOVQ F1, Row_Re(R7)
	FMOVQ F2, Row_Im(R7)
	ADD   $Row__size, R7
	SUBS  $1, R9
	BNE   row

	EOR  $16, R6
	CBNZ R6, half
	ADD  $View__size, R0
	ADD  R3<<2, R2
	SUBS $1, R1
	BNE  view
	RET
