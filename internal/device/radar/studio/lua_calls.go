package studio

import (
	"fmt"
	"slices"

	"github.com/yuin/gopher-lua/ast"
)

// luaSettings has each ar1 function that shapes the samples: how many arguments it
// takes, which of them matter, and the commands that those make.
var luaSettings = map[string]struct {
	counts, used []int
	commands     func(line int, v []float64) []Command
}{
	"ChanNAdcConfig": {[]int{10}, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, func(line int, v []float64) []Command {
		return []Command{channelCfg(line, mask(v[3:7]), mask(v[:3])), adcCfg(line, v[7], v[8]), adcbufCfg(line, v[9], 1)}
	}},
	"ProfileConfig": {[]int{18}, []int{0, 1, 2, 3, 4, 11, 13, 14}, func(line int, v []float64) []Command {
		return []Command{profileCfg(line, v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7])}
	}},
	"ChirpConfig": {[]int{10}, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, func(line int, v []float64) []Command {
		return []Command{chirpCfg(line, v[:7], mask(v[7:]))}
	}},
	// Versions of Studio differ in what follows the period.
	"FrameConfig": {[]int{7, 6, 8}, []int{0, 1, 2, 3, 4}, func(line int, v []float64) []Command {
		return []Command{frameCfg(line, v[0], v[1], v[2], v[3], v[4])}
	}},
}

// mask packs switches, the first into bit 0.
func mask(switches []float64) float64 {
	var bits uint
	for i, on := range switches {
		if on != 0 {
			bits |= 1 << i
		}
	}
	return float64(bits)
}

// radarFunction returns X for the expression ar1.X, and otherwise "".
func radarFunction(e ast.Expr) string {
	if member, ok := e.(*ast.AttrGetExpr); ok {
		table, isName := member.Object.(*ast.IdentExpr)
		if key, isText := member.Key.(*ast.StringExpr); isName && isText && table.Value == "ar1" {
			return key.Value
		}
	}
	return ""
}

func (s *script) call(c *ast.FuncCallExpr) {
	args := s.values(c.Args, len(c.Args))
	if name := radarFunction(c.Func); name != "" {
		s.radarCall(c, name, args)
		return
	}
	s.values([]ast.Expr{c.Func, c.Receiver}, 0)
	if name, ok := c.Func.(*ast.IdentExpr); ok && !s.forgetting {
		switch name.Value {
		case "error":
			s.left = !s.started
		case "dofile", "require", "loadfile", "loadstring":
			for _, v := range s.variables {
				if v.kind == number {
					s.loaded = c.Line()
				}
			}
		}
	}
}

func (s *script) radarCall(c *ast.FuncCallExpr, name string, args []value) {
	line := c.Line()
	setting, shapes := luaSettings[name]
	err := refuseUnsupported(name)
	switch {
	case s.forgetting && !s.inFunction:
	case err != nil:
		s.fail(line, err)
	case s.inFunction && shapes:
		s.unknowable(line, "ar1.%s is called within a function", name)
	case s.inFunction:
	case name == "StartFrame":
		s.started = true
	case name == "SelectChipVersion" && len(args) == 1:
		s.setChip(args[0].text)
	case name == "LVDSLaneConfig" && len(args) > 4 && args[3].kind == number && args[4].kind == number:
		s.setLanes(mask([]float64{1, 1, args[3].number, args[4].number}))
	case name == "DataPathConfig" && len(args) > 1 && args[1].kind == number && refuseExtras(args[1].number) != nil:
		s.fail(line, refuseExtras(args[1].number))
	case !shapes:
	case !slices.Contains(setting.counts, len(args)):
		s.fail(line, fmt.Errorf("ar1.%s has %d arguments, not the %d of an xWR1xxx, 2243 or 6843; %s",
			name, len(args), setting.counts[0], useTheLog))
	default:
		var v []float64
		for _, i := range setting.used {
			v = append(v, args[i].number)
			if args[i].kind == number {
				continue
			}
			variable := ""
			if ident, ok := c.Args[i].(*ast.IdentExpr); ok {
				variable = fmt.Sprintf(", %.40s,", ident.Value)
			}
			s.unknowable(line, "argument %d of ar1.%s%s is no fixed number", i+1, name, variable)
		}
		s.record(setting.commands(line, v)...)
	}
}
