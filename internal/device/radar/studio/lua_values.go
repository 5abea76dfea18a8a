package studio

import (
	"math"
	"strconv"
	"strings"

	"github.com/yuin/gopher-lua/ast"
)

// value is a Lua constant, or by its zero value one that is not known.
type value struct {
	kind   kind
	number float64 // also 1 for true
	text   string
}

type kind int

const (
	unknown kind = iota
	number
	boolean
	text
)

func numberValue(v float64) value {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return value{}
	}
	return value{kind: number, number: v}
}

func booleanValue(b bool) value {
	if b {
		return value{kind: boolean, number: 1}
	}
	return value{kind: boolean}
}

// truth is false only for false: in Lua 0 is true.
func (v value) truth() bool { return v != booleanValue(false) }

// values evaluates all expressions, and returns n values.
func (s *script) values(expressions []ast.Expr, n int) []value {
	values := make([]value, max(n, len(expressions)))
	for i, e := range expressions {
		values[i] = s.eval(e)
	}
	return values[:n]
}

// eval folds an expression, and takes in the calls within it.
func (s *script) eval(expression ast.Expr) value {
	switch e := expression.(type) {
	case *ast.NumberExpr:
		literal := e.Value
		if strings.ContainsAny(literal, "xX") {
			literal += "p0"
		}
		if v, err := strconv.ParseFloat(literal, 64); err == nil {
			return numberValue(v)
		}
	case *ast.StringExpr:
		return value{kind: text, text: e.Value}
	case *ast.TrueExpr:
		return booleanValue(true)
	case *ast.FalseExpr:
		return booleanValue(false)
	case *ast.IdentExpr:
		if !s.volatile[e.Value] {
			return s.variables[e.Value]
		}
	case *ast.UnaryMinusOpExpr:
		return arithmetic("-", numberValue(0), s.eval(e.Expr))
	case *ast.ArithmeticOpExpr:
		return arithmetic(e.Operator, s.eval(e.Lhs), s.eval(e.Rhs))
	case *ast.RelationalOpExpr:
		return compare(e.Operator, s.eval(e.Lhs), s.eval(e.Rhs))
	case *ast.UnaryNotOpExpr:
		if v := s.eval(e.Expr); v.kind != unknown {
			return booleanValue(!v.truth())
		}
	case *ast.LogicalOpExpr:
		return s.logical(e)
	default:
		s.visit(expression)
	}
	return value{}
}

// visit takes in the calls within an expression whose value is never known.
func (s *script) visit(expression ast.Expr) {
	switch e := expression.(type) {
	case *ast.FuncCallExpr:
		s.call(e)
	case *ast.FunctionExpr:
		s.function(e)
	case *ast.AttrGetExpr:
		if _, shapes := luaSettings[radarFunction(e)]; shapes {
			s.unknowable(e.Line(), "ar1.%s is passed on, not called", radarFunction(e))
		}
		s.values([]ast.Expr{e.Object, e.Key}, 0)
	case *ast.StringConcatOpExpr:
		s.values([]ast.Expr{e.Lhs, e.Rhs}, 0)
	case *ast.UnaryLenOpExpr:
		s.eval(e.Expr)
	case *ast.TableExpr:
		for _, field := range e.Fields {
			s.values([]ast.Expr{field.Key, field.Value}, 0)
		}
	}
}

func (s *script) logical(e *ast.LogicalOpExpr) value {
	left := s.eval(e.Lhs)
	result := left
	then, otherwise := func() { result = s.eval(e.Rhs) }, func() {}
	if e.Operator == "or" {
		then, otherwise = otherwise, then
	}
	if s.step(e.Line()) {
		s.branch(e.Line(), left, then, otherwise)
	}
	if left.kind == unknown {
		return value{}
	}
	return result
}

func arithmetic(operator string, left, right value) value {
	if left.kind != number || right.kind != number {
		return value{}
	}
	a, b := left.number, right.number
	return numberValue(map[string]float64{
		"+": a + b, "-": a - b, "*": a * b, "/": a / b, "%": a - math.Floor(a/b)*b, "^": math.Pow(a, b),
	}[operator])
}

func compare(operator string, left, right value) value {
	switch a, b := left.number, right.number; {
	case left.kind == unknown || right.kind == unknown:
	case operator == "==" || operator == "~=":
		return booleanValue((left == right) == (operator == "=="))
	case left.kind == number && right.kind == number:
		return booleanValue(map[string]bool{"<": a < b, "<=": a <= b, ">": a > b, ">=": a >= b}[operator])
	}
	return value{}
}
