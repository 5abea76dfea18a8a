package studio

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/yuin/gopher-lua/ast"
	"github.com/yuin/gopher-lua/parse"
)

// maxSteps bounds the work on a script to a fraction of a second.
const maxSteps = 5_000_000

// state is what is known at one place in a script.
type state struct {
	Settings
	variables map[string]value // those not there are unknown
	left      bool             // by return or error, so nothing that follows is reached
	started   bool             // StartFrame may have been called
}

func (s state) clone() state {
	s.variables = maps.Clone(s.variables)
	return s
}

// script follows a Lua script by constant propagation. Where a condition is not
// known it follows both branches, and keeps what they agree on.
type script struct {
	state
	volatile   map[string]bool // variables that a function assigns to
	inFunction bool
	forgetting bool // a pass over a loop, to forget what it assigns to
	loaded     int  // the line of a dofile that may have changed variables
	steps      int
	err        error
}

func parseLua(text string) (Settings, error) {
	chunk, err := parse.Parse(strings.NewReader(text), "")
	if syntax, ok := errors.AsType[*parse.Error](err); ok {
		return Settings{}, fmt.Errorf("line %d: this Lua script has a mistake near %.40q: %s",
			lineOrLast(syntax.Pos.Line, text), syntax.Token, syntax.Message)
	} else if err != nil {
		return Settings{}, fmt.Errorf("this Lua script cannot be parsed: %w", err)
	}
	s := script{state: state{variables: map[string]value{}}, volatile: map[string]bool{}}
	s.block(chunk)
	if s.loaded != 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("line %d loads another script, which is taken to change no setting", s.loaded))
	}
	return s.Settings, s.err
}

// lineOrLast returns the last line for a mistake at the end of the text.
func lineOrLast(line int, text string) int {
	if line == parse.EOF {
		return strings.Count(text, "\n") + 1
	}
	return line
}

func (s *script) fail(line int, err error) {
	if s.err == nil {
		s.err = fmt.Errorf("line %d: %w", line, err)
	}
}

// unknowable refuses the script for what only running it could tell.
func (s *script) unknowable(line int, format string, args ...any) {
	s.fail(line, fmt.Errorf("%s, and rosar never runs a script; %s", fmt.Sprintf(format, args...), useTheLog))
}

// step charges for copying and merging the state, and reports whether to go on.
func (s *script) step(line int) bool {
	s.steps += 1 + len(s.variables) + len(s.Commands)*len(s.Commands)/16
	if s.steps > maxSteps {
		s.unknowable(line, "this script is too long to follow")
	}
	return s.err == nil
}

func (s *script) assign(name string, v value) {
	if v.kind == unknown || s.forgetting || s.volatile[name] {
		delete(s.variables, name)
	} else {
		s.variables[name] = v
	}
}

// block follows statements, in whose scope the named variables are local and unknown.
func (s *script) block(statements []ast.Stmt, locals ...string) {
	outer := map[string]value{}
	declare := func(name string, v value) {
		if _, again := outer[name]; !again {
			outer[name] = s.variables[name]
		}
		s.assign(name, v)
	}
	for _, name := range locals {
		declare(name, value{})
	}
	for _, statement := range statements {
		if s.left || !s.step(statement.Line()) {
			break
		}
		if local, ok := statement.(*ast.LocalAssignStmt); ok {
			for i, v := range s.values(local.Exprs, len(local.Names)) {
				declare(local.Names[i], v)
			}
		} else {
			s.statement(statement)
		}
	}
	for name, v := range outer {
		s.assign(name, v)
	}
}

func (s *script) statement(statement ast.Stmt) {
	switch st := statement.(type) {
	case *ast.AssignStmt:
		for i, v := range s.values(st.Rhs, len(st.Lhs)) {
			s.store(st.Lhs[i], v)
		}
	case *ast.FuncCallStmt:
		s.eval(st.Expr)
	case *ast.DoBlockStmt:
		s.block(st.Stmts)
	case *ast.IfStmt:
		s.branch(st.Line(), s.eval(st.Condition), func() { s.block(st.Then) }, func() { s.block(st.Else) })
	case *ast.WhileStmt:
		s.loop(st.Line(), func() {
			s.eval(st.Condition)
			s.block(st.Stmts)
		})
	case *ast.RepeatStmt:
		s.loop(st.Line(), func() { s.block(append(slices.Clone(st.Stmts), &ast.FuncCallStmt{Expr: st.Condition})) })
	case *ast.NumberForStmt:
		s.values([]ast.Expr{st.Init, st.Limit, st.Step}, 0)
		s.loop(st.Line(), func() { s.block(st.Stmts, st.Name) })
	case *ast.GenericForStmt:
		s.values(st.Exprs, 0)
		s.loop(st.Line(), func() { s.block(st.Stmts, st.Names...) })
	case *ast.FuncDefStmt:
		s.store(st.Name.Func, s.eval(st.Func))
	case *ast.ReturnStmt:
		s.values(st.Exprs, 0)
		s.left = !s.forgetting && !s.started // Before StartFrame it gives up, and there is no capture.
	case *ast.GotoStmt:
		s.unknowable(st.Line(), "goto is not followed")
	}
}

func (s *script) store(target ast.Expr, v value) {
	switch t := target.(type) {
	case *ast.IdentExpr:
		s.volatile[t.Value] = s.volatile[t.Value] || s.inFunction
		s.assign(t.Value, v)
	case *ast.AttrGetExpr:
		if table, ok := t.Object.(*ast.IdentExpr); ok && table.Value == "_G" {
			clear(s.variables)
		}
		s.eval(t)
	}
}

// branch follows the side that a condition chooses, or both if it is not known.
func (s *script) branch(line int, condition value, then, otherwise func()) {
	switch {
	case s.forgetting:
		then()
		otherwise()
	case condition.kind == unknown:
		before := s.clone()
		then()
		other := s.state
		s.state = before
		otherwise()
		s.merge(line, other)
	case condition.truth():
		then()
	default:
		otherwise()
	}
}

// merge keeps what holds after either of two branches. A setting that only one of
// them makes is kept: without it there would have been no capture.
func (s *script) merge(line int, other state) {
	if s.left {
		s.state, other = other, s.state
	}
	if other.left {
		if i := slices.IndexFunc(other.Commands, missingFrom(s.Commands)); i >= 0 {
			s.unknowable(line, "this may end the script with the settings on line %d", other.Commands[i].Line)
		}
		return
	}
	maps.DeleteFunc(s.variables, func(name string, v value) bool { return other.variables[name] != v })
	s.started = s.started || other.started
	if s.Chip != other.Chip {
		s.Chip = ""
	}
	if s.Lanes != other.Lanes {
		s.Lanes = 0
	}
	for _, pair := range [][2][]Command{{s.Commands, other.Commands}, {other.Commands, s.Commands}} {
		for _, c := range pair[0] {
			if i := slices.IndexFunc(pair[1], c.overlaps); missingFrom(pair[1])(c) && i >= 0 {
				rival := pair[1][i].Line
				s.unknowable(line, "this chooses between the settings on lines %d and %d", min(c.Line, rival), max(c.Line, rival))
			}
		}
	}
	for _, c := range other.Commands {
		if missingFrom(s.Commands)(c) {
			s.record(c)
		}
	}
}

// forget passes over code only to forget the variables that it assigns to.
func (s *script) forget(body func()) {
	was := s.forgetting
	s.forgetting = true
	body()
	s.forgetting = was
}

// loop follows a body that runs an unknown number of times.
func (s *script) loop(line int, body func()) {
	s.forget(body)
	if !s.forgetting {
		s.branch(line, value{}, body, func() {})
	}
}

// function passes over a function's body. What that assigns to is never known again.
func (s *script) function(f *ast.FunctionExpr) {
	was := s.inFunction
	s.inFunction = true
	s.forget(func() { s.block(f.Stmts) })
	s.inFunction = was
}

func (s *script) record(commands ...Command) {
	before := s.Commands
	if err := s.set(commands...); err != nil {
		s.fail(commands[0].Line, err)
	}
	if s.started && !same(before, s.Commands) {
		s.unknowable(commands[0].Line, "the settings change after a StartFrame, so they may be those of another capture")
	}
}
