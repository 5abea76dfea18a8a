//go:build ros

package rcl

// #cgo LDFLAGS: -lrcl -lrcutils -ldl
// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unsafe"
)

// sourceLocation is what rcl appends to each error.
var sourceLocation = regexp.MustCompile(`, at \S+:\d+`)

// asError turns a shim function's result into an error, and frees it.
func asError(text *C.char) error {
	if text == nil {
		return nil
	}
	defer C.free(unsafe.Pointer(text))
	return errors.New(sourceLocation.ReplaceAllString(C.GoString(text), ""))
}

// arena owns C memory that is freed all at once.
type arena []unsafe.Pointer

func (a *arena) text(s string) *C.char {
	p := C.CString(s)
	*a = append(*a, unsafe.Pointer(p))
	return p
}

func (a *arena) free() {
	for _, p := range *a {
		C.free(p)
	}
	*a = nil
}

// allocate returns a zeroed T in C memory.
func allocate[T any]() *T {
	var zero T
	p := (*T)(C.malloc(C.size_t(unsafe.Sizeof(zero))))
	clear(unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(zero)))
	return p
}

// symbol finds a function that rosidl generated for a type such as
// std_srvs/srv/Trigger. The pattern's %s stands for std_srvs__srv__Trigger.
func symbol(typeName, generator, pattern string) (unsafe.Pointer, error) {
	var mem arena
	defer mem.free()
	pkg, _, _ := strings.Cut(typeName, "/")
	name := fmt.Sprintf(pattern, strings.ReplaceAll(typeName, "/", "__"))
	var failure *C.char
	p := C.shim_symbol(mem.text("lib"+pkg+"__"+generator+".so"), mem.text(name), &failure)
	if err := asError(failure); err != nil {
		return nil, fmt.Errorf("cannot load the type %s (source the setup file of the workspace that has %s): %w", typeName, pkg, err)
	}
	return p, nil
}

// typeSupport returns the handle of a type whose kind is message or service.
func typeSupport(kind, typeName string) (unsafe.Pointer, error) {
	getter, err := symbol(typeName, "rosidl_typesupport_c", "rosidl_typesupport_c__get_"+kind+"_type_support_handle__%s")
	if err != nil {
		return nil, err
	}
	return C.shim_call(getter), nil
}

// QoS is a quality of service. Its zero value is reliable and volatile.
type QoS struct {
	Depth      int  // messages kept; 0 means 10
	BestEffort bool // lost messages are not sent again
	Latched    bool // transient local: late subscribers get the kept messages
}

// Latched suits a topic whose last message holds until the next.
var Latched = QoS{Depth: 1, Latched: true}

func (q QoS) depth() int {
	if q.Depth <= 0 {
		return 10
	}
	return q.Depth
}

func (q QoS) c() C.shim_qos {
	return C.shim_qos{depth: C.size_t(q.depth()), best_effort: C.bool(q.BestEffort), latched: C.bool(q.Latched)}
}
