package msg

import (
	"bytes"
	"encoding/hex"
	"errors"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// filled returns a message of every type, in which neighbouring fields differ
// and lists have the given length.
func filled(length int) []Message {
	all := []Message{
		new(AngleSamples), new(ChirpFrame), new(RadarInfo), new(ImagingStats), new(MotorState),
		new(TFMessage), new(Odometry), new(Path), new(OccupancyGrid),
		new(Image), new(LaserScan), new(PointCloud2), new(JointState),
		new(Clock), new(DiagnosticArray), new(Log), new(ParameterEvent), new(TriggerRequest), new(TriggerResponse),
		new(DescribeParametersRequest), new(DescribeParametersResponse), new(GetParameterTypesRequest), new(GetParameterTypesResponse),
		new(GetParametersRequest), new(GetParametersResponse), new(ListParametersRequest), new(ListParametersResponse),
		new(SetParametersRequest), new(SetParametersResponse), new(SetParametersAtomicallyRequest), new(SetParametersAtomicallyResponse),
	}
	count := int64(0)
	var fill func(v reflect.Value)
	fill = func(v reflect.Value) {
		count = count%100 + 1
		switch {
		case v.Kind() == reflect.Struct:
			for i := range v.NumField() {
				fill(v.Field(i))
			}
		case v.Kind() == reflect.Slice:
			n := length
			if strings.HasSuffix(v.Type().String(), "Range") { // bounded
				n = min(n, 1)
			}
			v.Set(reflect.MakeSlice(v.Type(), n, n))
			fallthrough
		case v.Kind() == reflect.Array:
			for i := range v.Len() {
				fill(v.Index(i))
			}
		case v.Kind() == reflect.Int64:
			v.SetInt(count * 123_456_789_012)
		case v.CanInt():
			v.SetInt(-count)
		case v.CanUint():
			v.SetUint(uint64(count))
		case v.CanFloat():
			v.SetFloat(float64(count) + 0.25)
		case v.Kind() == reflect.Bool:
			v.SetBool((count+int64(length))%2 == 0)
		default:
			v.SetString("é" + strings.Repeat("x", int(count%7)))
		}
	}
	for _, m := range all {
		fill(reflect.ValueOf(m).Elem())
	}
	return all
}

func blank(m Message) Message { return reflect.New(reflect.TypeOf(m).Elem()).Interface().(Message) }

func unhex(tb testing.TB, text string) []byte {
	tb.Helper()
	data, err := hex.DecodeString(strings.Join(strings.Fields(text), ""))
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func TestLiteralBytes(t *testing.T) {
	cases := []struct {
		name, wire string
		want       Message
		written    bool // Append gives these very bytes
	}{
		{
			name: "chirps from Jazzy's rclpy, padding zeroed", written: true,
			wire: `00010000 00f15365 05000000 06000000 72616461 72000000 00000000 07000000 00000000
				02000000 00000000 00000000 00000000 d0121300 00000000 02000000 00000000 00000000 0000e03f 00000000 0000f0bf
				02000000 00010000 02000000 00020000 04000000 0100feff 2c010080`,
			want: &ChirpFrame{
				Header: Header{Stamp: 1700000000_000000005, FrameID: "radar"}, FirstIndex: 7,
				TimeOffset: []int64{0, 1250000}, Angle: []float64{0.5, -1}, Slot: []uint8{0, 1}, Flaws: []uint8{0, 2},
				IQ: []int16{1, -2, 300, -32768},
			},
		},
		{
			name: "empty lists and a time before 1970, from Jazzy's rclpy", written: true,
			wire: "00010000 ffffffff ffc99a3b 05000000 61786973 00000000 00000000 00000000 01",
			want: &AngleSamples{Header: Header{Stamp: -1, FrameID: "axis"}, Measured: true},
		},
		{
			name: "big-endian, with trailing padding",
			wire: "00000000 00000001 00000002 00000001 00000000 00000001 00000000 00000000 00000003 00000001 00000000 3fe00000 00000000 01000000",
			want: &AngleSamples{Header: Header{Stamp: 1_000_000_002}, TimeOffset: []int64{3}, Angle: []float64{0.5}, Measured: true},
		},
		{
			name: "XCDR2 aligns doubles to four bytes",
			wire: "00070000 01000000 02000000 01000000 00000000 01000000 03000000 00000000 01000000 00000000 0000e03f 01",
			want: &AngleSamples{Header: Header{Stamp: 1_000_000_002}, TimeOffset: []int64{3}, Angle: []float64{0.5}, Measured: true},
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			wire, got := unhex(t, c.wire), blank(c.want)
			if err := Decode(got, wire); err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(c.want, got, cmpopts.EquateEmpty()); diff != "" {
				t.Error(diff)
			}
			// What is already in the buffer must not shift the alignment.
			if ours := Append([]byte{9}, c.want)[1:]; c.written && !bytes.Equal(ours, wire) {
				t.Errorf("wrote %x\nwant  %x", ours, wire)
			}
		})
	}
}

func TestDecodeOverwritesAnEarlierMessage(t *testing.T) {
	reused := filled(3)
	for _, length := range []int{1, 0, 2} {
		for i, want := range filled(length) {
			if err := Decode(reused[i], Append(nil, want)); err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(want, reused[i], cmpopts.EquateEmpty()); diff != "" {
				t.Errorf("%s: %s", want.TypeName(), diff)
			}
		}
	}
}

func TestEveryTruncationIsAnError(t *testing.T) {
	for _, m := range filled(2) {
		wire := Append(nil, m)
		for n := range wire {
			if err := Decode(m, wire[:n]); !errors.Is(err, ErrTruncated) {
				t.Fatalf("%s cut to %d of %d bytes: %v", m.TypeName(), n, len(wire), err)
			}
		}
	}
}

func TestOtherEncapsulationsAreRefused(t *testing.T) {
	if err := Decode(new(Clock), unhex(t, "00030000 00000000 00000000")); err == nil || !strings.Contains(err.Error(), "0x0003") {
		t.Errorf("a parameter list gave %v", err)
	}
}

func TestFalseLengthsAllocateLittle(t *testing.T) {
	var before, after runtime.MemStats
	for _, m := range filled(1) {
		wire := Append(nil, m)
		runtime.ReadMemStats(&before)
		for at := headerSize; at+4 <= len(wire); at += 4 {
			damaged := bytes.Clone(wire)
			copy(damaged[at:], "\xff\xff\xff\x07")
			_ = Decode(blank(m), damaged) // an error only where a length was hit
		}
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; used > 4<<20 {
			t.Errorf("%s: %d bytes allocated", m.TypeName(), used)
		}
	}
}

func TestUnrepresentableValuesAreMadeSafe(t *testing.T) {
	var got Log
	if err := Decode(&got, Append(nil, &Log{Stamp: math.MaxInt64, Msg: "a\x00b\xff"})); err != nil {
		t.Fatal(err)
	}
	if want := (Log{Stamp: 2147483647_999999999, Msg: "a?b?"}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func FuzzDecode(f *testing.F) {
	types := filled(2)
	for i, m := range types {
		f.Add(uint8(i), Append(nil, m))
	}
	f.Fuzz(func(t *testing.T, kind uint8, data []byte) {
		m := blank(types[int(kind)%len(types)])
		if Decode(m, data) != nil {
			return
		}
		convertAny(m)
		first := Append(nil, m)
		if err := Decode(m, first); err != nil {
			t.Fatal(err)
		}
		if second := Append(nil, m); !bytes.Equal(first, second) {
			t.Errorf("wrote %x, then %x", first, second)
		}
	})
}

func BenchmarkChirpFrameRoundTrip(b *testing.B) {
	sent := ChirpFrame{Header: Header{FrameID: "radar_base"}, TimeOffset: make([]int64, 16), Angle: make([]float64, 16),
		IQ: make([]int16, 16*2*224)}
	var got ChirpFrame
	var wire []byte
	b.ReportAllocs()
	for b.Loop() {
		wire = Append(wire[:0], &sent)
		if err := Decode(&got, wire); err != nil {
			b.Fatal(err)
		}
	}
}
