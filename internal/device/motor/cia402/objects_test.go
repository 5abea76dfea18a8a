package cia402

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"rosar/internal/link/canopen"
)

func TestParseObjects(t *testing.T) {
	got, err := ParseObjects(" 0x2005 0 u32 3;\r\n0X60a9\t010  U32 0xFFB44700; 0x2003 0x1 i8 -128;")
	want := []canopen.Setting{canopen.U32(0x2005, 0).Set(3), canopen.U32(0x60A9, 10).Set(0xFFB44700), canopen.U8(0x2003, 1).Set(0xFFFFFF80)}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	for text, want := range map[string]string{
		"2005 0 u32 3":                  "as in 0x2005",
		"0x2005=3":                      "as in 0x2005",
		"0x2005 0 u32 3, 0x2003 0 u8 1": "semicolon",
		"0x2005 0 f32 3":                "type must be",
		"0x2005 0 u8 256":               "0 to 255",
		"0x2005 0 i8 128":               "-128 to 127",
		"0x2005 0 u32 -1":               "0 to 4294967295",
		"0x2005 0 u32 2.5":              "whole number",
		"0x12005 0 u32 3":               "0x12005 is not",
		"0x6040 0 u16 15":               "leave this object out",
		"0x1010 1 u32 0x65766173":       "leave this object out",
	} {
		if _, err := ParseObjects(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParseObjects(f *testing.F) {
	f.Add("0x2005 0 u32 3; 0x2003 1 i16 -5")
	f.Fuzz(func(t *testing.T, text string) {
		settings, _ := ParseObjects(text)
		for _, s := range settings {
			o := s.Object
			value := uint64(s.Value) % (1 << (8 * o.Size))
			again, err := ParseObjects(fmt.Sprintf("%#x %d u%d %d", o.Index, o.Sub, 8*o.Size, value))
			if err != nil || again[0] != o.Set(uint32(value)) || o.Index == 0x6040 {
				t.Fatalf("%q gives %v, and that %v, %v", text, s, again, err)
			}
		}
	})
}
