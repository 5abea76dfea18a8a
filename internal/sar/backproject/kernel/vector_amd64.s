//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Each view takes two passes over the rows, through 128 bytes of scratch a
// row. In a single pass the chain from square root to sum is too long for the
// processor to overlap one row with the next.
#define DIST 0
#define INDEX 32
#define PHASE 64
#define GAIN 96

// func addVector(sums *Row, ranges *float32, rows int, fan *Fan, views *View, count int, tables *float32, stride int, cycles, bias float32)
TEXT ·addVector(SB), 0, $8256-72
	MOVQ views+32(FP), SI
	MOVQ count+40(FP), R8
	MOVQ tables+48(FP), R9
	MOVQ stride+56(FP), R10
	LEAQ -8(R10), R13           // the last window, which is all zeros
	SHLQ $2, R10                // bytes in a plane
	LEAQ 63(SP), R11
	ANDQ $~63, R11              // start of the scratch
	MOVQ rows+16(FP), R12
	SHLQ $7, R12
	ADDQ R11, R12               // its end

view:
	MOVQ         fan+24(FP), AX
	VMOVUPS      Fan_Cos(AX), Y0
	VMOVUPS      Fan_Sin(AX), Y1
	VBROADCASTSS View_X(SI), Y2
	VBROADCASTSS View_Y(SI), Y3
	VMULPS       Y0, Y2, Y8
	VFMADD231PS  Y1, Y3, Y8     // along
	VMULPS       Y1, Y2, Y4
	VFNMADD231PS Y0, Y3, Y4     // across
	VBROADCASTSS View_Up2(SI), Y9
	VFMADD231PS  Y4, Y4, Y9     // off2
	VBROADCASTSS View_HX(SI), Y2
	VBROADCASTSS View_HY(SI), Y3
	VMULPS       Y0, Y2, Y10
	VFMADD231PS  Y1, Y3, Y10
	VMULPS       Y1, Y2, Y4
	VFNMADD231PS Y0, Y3, Y4     // side
	VPCMPEQD     Y5, Y5, Y5
	VPSLLD       $31, Y5, Y5
	VANDPS       Y4, Y5, Y5     // its sign
	VXORPS       Y5, Y4, Y4
	VBROADCASTSS View_Flare(SI), Y2
	VFNMADD231PS Y2, Y4, Y10    // slope
	VBROADCASTSS View_Aside(SI), Y11
	VXORPS       Y5, Y11, Y11
	VBROADCASTSS View_Ahead(SI), Y2
	VSUBPS       Y2, Y11, Y11   // start
	VXORPS       Y12, Y12, Y12
	MOVL         $0x3f800000, AX
	VMOVD        AX, X13
	VBROADCASTSS X13, Y13       // 1
	VBROADCASTSS cycles+64(FP), Y14
	VBROADCASTSS bias+68(FP), Y7
	MOVQ         ranges+8(FP), AX
	MOVQ         R11, DI
	PCALIGN      $32

geometry:
	VBROADCASTSS (AX), Y0
	VSUBPS       Y8, Y0, Y1
	VFMADD213PS  Y9, Y1, Y1
	VRSQRTPS     Y1, Y2
	VSQRTPS      Y1, Y1
	VADDPS       Y7, Y1, Y1
	VFMADD213PS  Y11, Y10, Y0
	VMULPS       Y2, Y0, Y0
	VMAXPS       Y12, Y0, Y0
	VMINPS       Y13, Y0, Y0
	VMOVAPS      Y1, DIST(DI)
	VMOVAPS      Y0, GAIN(DI)
	VCVTTPS2DQ   Y1, Y2
	VMOVDQA      Y2, INDEX(DI)
	VMULPS       Y14, Y1, Y1
	VROUNDPS     $8, Y1, Y2
	VSUBPS       Y2, Y1, Y1
	VMOVAPS      Y1, PHASE(DI)
	ADDQ         $4, AX
	SUBQ         $-128, DI
	CMPQ         DI, R12
	JB           geometry

	VBROADCASTSS ·turn+0(SB), Y8
	VBROADCASTSS ·turn+4(SB), Y9
	VBROADCASTSS ·turn+8(SB), Y10
	VBROADCASTSS ·turn+12(SB), Y11
	VBROADCASTSS ·turn+16(SB), Y12
	VBROADCASTSS ·turn+20(SB), Y13
	VBROADCASTSS ·turn+24(SB), Y14
	VBROADCASTSS ·turn+28(SB), Y15
	VPCMPEQD     Y7, Y7, Y7
	VPSRLD       $30, Y7, Y7    // lead
	LEAQ         (R9)(R10*1), BX
	LEAQ         (R9)(R10*2), CX
	LEAQ         (BX)(R10*2), R15
	MOVQ         sums+0(FP), DX
	MOVQ         R11, DI
	PCALIGN      $32

sum:
	VMOVAPS      PHASE(DI), Y0
	VMULPS       Y0, Y0, Y1
	VMOVAPS      GAIN(DI), Y4
	VMULPS       Y4, Y0, Y0
	VMOVAPS      Y11, Y2
	VMOVAPS      Y15, Y3
	VFMADD213PS  Y10, Y1, Y2
	VFMADD213PS  Y14, Y1, Y3
	VFMADD213PS  Y9, Y1, Y2
	VFMADD213PS  Y13, Y1, Y3
	VFMADD213PS  Y8, Y1, Y2
	VFMADD213PS  Y12, Y1, Y3
	VMULPS       Y0, Y2, Y1     // gain·sin
	VMULPS       Y4, Y3, Y0     // gain·cos
	MOVL         INDEX+12(DI), AX
	CMPQ         AX, R13
	CMOVQHI      R13, AX
	VPBROADCASTD INDEX+12(DI), Y2
	VPADDD       INDEX(DI), Y7, Y5
	VPSUBD       Y2, Y5, Y5     // each lane's place in the window
	VPERMPS      (R9)(AX*4), Y5, Y2
	VPERMPS      (BX)(AX*4), Y5, Y3
	VPERMPS      (CX)(AX*4), Y5, Y4
	VPERMPS      (R15)(AX*4), Y5, Y5
	VFMADD231PS  DIST(DI), Y3, Y2 // re
	VFMADD231PS  DIST(DI), Y5, Y4 // im
	VMOVUPS      Row_Re(DX), Y3
	VMOVUPS      Row_Im(DX), Y5
	VFMADD231PS  Y0, Y2, Y3
	VFMADD231PS  Y0, Y4, Y5
	VFMADD231PS  Y1, Y4, Y3
	VFNMADD231PS Y1, Y2, Y5
	VMOVUPS      Y3, Row_Re(DX)
	VMOVUPS      Y5, Row_Im(DX)
	ADDQ         $Row__size, DX
	SUBQ         $-128, DI
	CMPQ         DI, R12
	JB           sum

	ADDQ $View__size, SI
	LEAQ (R9)(R10*4), R9
	DECQ R8
	JNZ  view
	VZEROUPPER
	RET
