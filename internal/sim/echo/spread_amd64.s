#include "textflag.h"

// The constants.
#define NEAREST2 0(R8)
#define GAINSTEPS 32(R8)
#define STEERSTEPS 64(R8)
#define ONE 96(R8)
#define HALF 128(R8)
#define SIXTH 160(R8)
#define TWOTHIRDS 192(R8)
#define PI 224(R8)
#define SIN7 256(R8)
#define SIN5 288(R8)
#define SIN3 320(R8)
#define COS8 352(R8)
#define COS6 384(R8)
#define COS4 416(R8)
#define COS2 448(R8)
#define ZERO 480(R8)
#define LASTSTEER 512(R8)

// Where the first half of the loop leaves its results for the second.
#define RE 0
#define IM 32
#define WEIGHTS 64
#define FIRST 192
#define STEER 224

#define TAP(lane, k) \
	VBROADCASTSS (WEIGHTS+32*k+4*lane)(R9), Y2; \
	VFMADD213PS (32*k)(DI)(AX*1), Y0, Y2; \
	VMOVUPS Y2, (32*k)(DI)(AX*1)

// SCATTERER adds one echo to four bins, for all receivers.
#define SCATTERER(lane) \
	MOVL (FIRST+4*lane)(R9), AX; \
	MOVL (STEER+4*lane)(R9), R10; \
	VBROADCASTSS (RE+4*lane)(R9), Y0; \
	VBROADCASTSS (IM+4*lane)(R9), Y1; \
	VMULPS (DX)(R10*1), Y0, Y0; \
	VFMADD231PS 32(DX)(R10*1), Y1, Y0; \
	TAP(lane, 0); TAP(lane, 1); TAP(lane, 2); TAP(lane, 3)

// func spreadAVX2(grid *bin, gain *float32, steer *[2]bin, j *job, clusters *Cluster, count int, constants *[8]float32)
// Every index is clamped, so that no input can reach outside the tables.
TEXT ·spreadAVX2(SB), NOSPLIT, $288-56
	MOVQ grid+0(FP), DI
	MOVQ gain+8(FP), R11
	MOVQ steer+16(FP), DX
	MOVQ j+24(FP), BX
	MOVQ clusters+32(FP), SI
	MOVQ count+40(FP), CX
	MOVQ constants+48(FP), R8
	LEAQ 31(SP), R9
	ANDQ $-32, R9
	VBROADCASTSS 0(BX), Y10  // the stance's X
	VBROADCASTSS 4(BX), Y11  // Y
	VBROADCASTSS 8(BX), Y12  // Z
	VBROADCASTSS 12(BX), Y13 // Cos
	VBROADCASTSS 16(BX), Y14 // Sin

cluster:
	VMOVUPS     0(SI), Y0
	VMOVUPS     32(SI), Y1
	VMOVUPS     64(SI), Y2
	VSUBPS      Y10, Y0, Y0
	VSUBPS      Y11, Y1, Y1
	VSUBPS      Y12, Y2, Y2
	VMULPS      Y0, Y0, Y3
	VFMADD231PS Y1, Y1, Y3
	VMAXPS      NEAREST2, Y3, Y3 // the level distance, squared
	VFMADD213PS Y3, Y2, Y2
	VSQRTPS     Y2, Y4           // the distance
	VMOVUPS     ONE, Y9
	VDIVPS      Y4, Y9, Y5       // its inverse

	// The gain, by the cosine of azimuth.
	VRSQRTPS    Y3, Y3
	VMULPS      Y13, Y0, Y2
	VFMADD231PS Y14, Y1, Y2
	VMULPS      Y3, Y2, Y2
	VMAXPS      ZERO, Y2, Y2
	VMINPS      Y9, Y2, Y2
	VMULPS      GAINSTEPS, Y2, Y2
	VCVTPS2DQ   Y2, Y2
	VPCMPEQD    Y3, Y3, Y3
	VPXOR       Y6, Y6, Y6
	VGATHERDPS  Y3, (R11)(Y2*4), Y6
	VMULPS      Y5, Y5, Y2
	VMULPS      Y2, Y6, Y6

	// The row of the steering table.
	VMULPS       Y13, Y1, Y1
	VFNMADD231PS Y14, Y0, Y1
	VFMADD213PS  Y9, Y5, Y1
	VMULPS       STEERSTEPS, Y1, Y1
	VMAXPS       ZERO, Y1, Y1
	VMINPS       LASTSTEER, Y1, Y1
	VCVTPS2DQ    Y1, Y1
	VPSLLD       $6, Y1, Y1
	VMOVUPS      Y1, STEER(R9)

	// The first bin. An echo out of range gets bin 0 and no gain.
	VBROADCASTSS 20(BX), Y0
	VADDPS       Y0, Y4, Y4 // the path
	VBROADCASTSS 28(BX), Y0
	VMULPS       Y4, Y0, Y0
	VBROADCASTSS 32(BX), Y1
	VCMPPS       $0x11, Y1, Y0, Y1
	VCMPPS       $0x1d, ZERO, Y0, Y2
	VANDPS       Y2, Y1, Y1
	VANDPS       Y1, Y0, Y0
	VANDPS       Y1, Y6, Y6
	VCVTTPS2DQ   Y0, Y1
	VCVTDQ2PS    Y1, Y2
	VPSLLD       $5, Y1, Y1
	VMOVUPS      Y1, FIRST(R9)

	// The spline's weights.
	VSUBPS      Y2, Y0, Y0
	VSUBPS      Y0, Y9, Y1
	VMULPS      Y0, Y0, Y2
	VMULPS      Y1, Y1, Y3
	VMULPS      Y2, Y0, Y0
	VMULPS      Y3, Y1, Y1
	VMOVUPS     TWOTHIRDS, Y5
	VSUBPS      Y2, Y5, Y2
	VSUBPS      Y3, Y5, Y3
	VFMADD231PS HALF, Y0, Y2
	VFMADD231PS HALF, Y1, Y3
	VMULPS      SIXTH, Y0, Y0
	VMULPS      SIXTH, Y1, Y1
	VMOVUPS     Y1, WEIGHTS(R9)
	VMOVUPS     Y2, (WEIGHTS+32)(R9)
	VMOVUPS     Y3, (WEIGHTS+64)(R9)
	VMOVUPS     Y0, (WEIGHTS+96)(R9)

	// The sine and cosine of half the carrier's phase, and then of all of it.
	VBROADCASTSS 24(BX), Y0
	VMULPS       Y4, Y0, Y0
	VROUNDPS     $8, Y0, Y1
	VSUBPS       Y1, Y0, Y0
	VMULPS       PI, Y0, Y0
	VMULPS       Y0, Y0, Y1
	VMOVUPS      SIN7, Y2
	VFMADD213PS  SIN5, Y1, Y2
	VFMADD213PS  SIN3, Y1, Y2
	VFMADD213PS  Y9, Y1, Y2
	VMULPS       Y0, Y2, Y2
	VMOVUPS      COS8, Y3
	VFMADD213PS  COS6, Y1, Y3
	VFMADD213PS  COS4, Y1, Y3
	VFMADD213PS  COS2, Y1, Y3
	VFMADD213PS  Y9, Y1, Y3
	VADDPS       Y2, Y2, Y0
	VMULPS       Y0, Y3, Y3
	VFNMADD213PS Y9, Y0, Y2
	VMULPS       Y6, Y2, Y2 // cosine
	VMULPS       Y6, Y3, Y3 // sine
	VMULPS       96(SI), Y2, Y0
	VFNMADD231PS 128(SI), Y3, Y0
	VMULPS       96(SI), Y3, Y1
	VFMADD231PS  128(SI), Y2, Y1
	VMOVUPS      Y0, RE(R9)
	VMOVUPS      Y1, IM(R9)

	SCATTERER(0)
	SCATTERER(1)
	SCATTERER(2)
	SCATTERER(3)
	SCATTERER(4)
	SCATTERER(5)
	SCATTERER(6)
	SCATTERER(7)

	ADDQ $160, SI
	DECQ CX
	JNZ  cluster
	VZEROUPPER
	RET
