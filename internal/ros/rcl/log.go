//go:build ros

package rcl

// #include "shim.h"
// #include <rcl/logging.h>
import "C"

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"rosar/internal/ros/msg"
)

// The severities of rcl_interfaces/Log.
const (
	levelDebug = 10
	levelInfo  = 20
	levelWarn  = 30
	levelError = 40
)

const logQueue = 256

// rcl's logging belongs to the process and is not safe for concurrent use. The
// first node's arguments configure it, and closing the last one flushes it.
var (
	logMu    sync.Mutex
	logUsers int
)

// logger sends a node's log to /rosout at once, and to the console and the log
// file from a goroutine, because a terminal or a pipe can block.
type logger struct {
	name    string
	level   int
	rosout  *Publisher[*msg.Log] // nil if disabled
	lines   chan msg.Log
	dropped atomic.Uint64
	stop    chan struct{}
	done    chan struct{}
}

func (n *Node) openLog() error {
	name := C.rcl_node_get_logger_name(&n.c.node)
	l := &logger{name: C.GoString(name), lines: make(chan msg.Log, logQueue), stop: make(chan struct{}), done: make(chan struct{})}
	var fileErr error
	logMu.Lock()
	logUsers++
	if logUsers == 1 {
		fileErr = asError(C.shim_logging_init(n.c))
	}
	l.level = int(C.rcutils_logging_get_logger_effective_level(name))
	wantRosout := bool(C.rcl_logging_rosout_enabled())
	logMu.Unlock()
	n.log = l
	go l.write()
	if wantRosout {
		var err error
		l.rosout, err = NewPublisher[*msg.Log](n, "/rosout", QoS{Depth: 1000, Latched: true})
		if err != nil {
			return err
		}
	}
	if fileErr != nil {
		n.Warnf("there will be no log file (set ROS_LOG_DIR to a writable folder): %v", fileErr)
	}
	return nil
}

// Debugf logs to the console, the log file and /rosout, if --log-level allows.
// Like the other levels it never blocks: lines that the console cannot take in
// time are dropped and counted.
func (n *Node) Debugf(format string, args ...any) { n.log.add(levelDebug, format, args...) }

// Infof logs as [Node.Debugf] does, at the level INFO.
func (n *Node) Infof(format string, args ...any) { n.log.add(levelInfo, format, args...) }

// Warnf logs as [Node.Debugf] does, at the level WARN.
func (n *Node) Warnf(format string, args ...any) { n.log.add(levelWarn, format, args...) }

// Errorf logs as [Node.Debugf] does, at the level ERROR.
func (n *Node) Errorf(format string, args ...any) { n.log.add(levelError, format, args...) }

func (l *logger) add(level uint8, format string, args ...any) {
	if int(level) < l.level {
		return
	}
	text := strings.ReplaceAll(fmt.Sprintf(format, args...), "\x00", "?") // C would stop there
	line := msg.Log{Stamp: time.Now().UnixNano(), Level: level, Name: l.name, Msg: text}
	if pc, file, number, ok := runtime.Caller(2); ok {
		line.File, line.Line, line.Function = file, uint32(number), runtime.FuncForPC(pc).Name()
	}
	if l.rosout != nil {
		l.rosout.Publish(&line)
	}
	select {
	case l.lines <- line:
	default:
		l.dropped.Add(1)
	}
}

func (l *logger) write() {
	defer close(l.done)
	for {
		select {
		case line := <-l.lines:
			l.print(line)
			if n := l.dropped.Swap(0); n > 0 {
				l.print(msg.Log{Level: levelWarn, Msg: fmt.Sprintf("%d log lines were dropped because the console was too slow", n)})
			}
		case <-l.stop:
			for len(l.lines) > 0 {
				l.print(<-l.lines)
			}
			logMu.Lock()
			defer logMu.Unlock()
			logUsers--
			if logUsers == 0 {
				C.rcl_logging_fini()
			}
			return
		}
	}
}

func (l *logger) print(line msg.Log) {
	var mem arena
	defer mem.free()
	logMu.Lock()
	defer logMu.Unlock()
	C.shim_log(mem.text(l.name), C.int(line.Level), mem.text(line.File), mem.text(line.Function), C.size_t(line.Line), mem.text(line.Msg))
}

// close writes what is queued, but does not wait for a console that is stuck.
func (l *logger) close() {
	close(l.stop)
	select {
	case <-l.done:
	case <-time.After(flushTime):
	}
}

// throttle keeps a recurring complaint from flooding the log.
type throttle struct{ last time.Time }

func (t *throttle) allow() bool {
	if !t.last.IsZero() && time.Since(t.last) < 5*time.Second {
		return false
	}
	t.last = time.Now()
	return true
}
