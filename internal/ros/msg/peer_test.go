//go:build ros

package msg

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"rosar/internal/testenv"
)

// rosNames holds the fields that ROS calls something else, without underscores.
var rosNames = map[string]string{
	"Bool": "boolvalue", "Integer": "integervalue", "Double": "doublevalue", "String": "stringvalue",
	"Bytes": "bytearrayvalue", "Bools": "boolarrayvalue", "Integers": "integerarrayvalue",
	"Doubles": "doublearrayvalue", "Strings": "stringarrayvalue", "From": "fromvalue", "To": "tovalue",
	"PoseCovariance": "covariance", "TwistCovariance": "covariance",
}

// leaves lists name=value for every number and string in v, as peer.py does.
func leaves(name string, v reflect.Value) (list []string) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			list = append(list, leaves(v.Type().Field(i).Name, v.Field(i))...)
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			list = append(list, leaves(name, v.Index(i))...)
		}
	default:
		if name == "Unused" {
			return nil
		}
		if ros, ok := rosNames[name]; ok {
			name = ros
		}
		list = []string{fmt.Sprint(strings.ToLower(name), "=", v)}
	}
	return list
}

func TestRclpyReadsAndWritesEveryType(t *testing.T) {
	type exchange struct {
		Type, Definition string
		CDR              []byte
		Leaves           []string
	}
	var sent []Message
	var cases []exchange
	// Empty lists are padded differently, and odd lengths move what follows.
	for _, length := range []int{0, 1, 3} {
		for _, m := range filled(length) {
			c := exchange{Type: m.TypeName(), CDR: Append(nil, m)}
			if length == 1 {
				c.Definition = Definition(m)
				if recorded := strings.Contains(c.Type, "/msg/") && !strings.HasPrefix(c.Type, "rcl_interfaces"); recorded != (c.Definition != "") {
					t.Errorf("%s has the definition %q", c.Type, c.Definition)
				}
			}
			sent, cases = append(sent, m), append(cases, c)
		}
	}
	input, err := json.Marshal(cases)
	if err != nil {
		t.Fatal(err)
	}
	peer := exec.CommandContext(t.Context(), testenv.Python(t), "testdata/peer.py")
	peer.Stdin, peer.Stderr = bytes.NewReader(input), os.Stderr
	output, err := peer.Output()
	if err != nil {
		t.Fatal(err)
	}
	var answers []exchange
	if err := json.Unmarshal(output, &answers); err != nil || len(answers) != len(sent) {
		t.Fatalf("%d answers for %d messages: %v", len(answers), len(sent), err)
	}
	for i, m := range sent {
		if diff := cmp.Diff(leaves("", reflect.ValueOf(m).Elem()), answers[i].Leaves, cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("%s as rclpy reads it (-ours +theirs):\n%s", m.TypeName(), diff)
		}
		back := blank(m)
		if err := Decode(back, answers[i].CDR); err != nil {
			t.Error(err)
		}
		if diff := cmp.Diff(m, back, cmpopts.EquateEmpty(), cmpopts.IgnoreTypes(TriggerRequest{})); diff != "" {
			t.Errorf("%s as rclpy writes it (-ours +theirs):\n%s", m.TypeName(), diff)
		}
	}
}
