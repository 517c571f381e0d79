package runtime

import "internal/machine"

// Every stack ends with these frames, as in Go. No frame of the Rust half has so small a counter.
const (
	mainCounter   = 4
	goexitCounter = 8
)

func callers(skip int, counters []uintptr) (written, unskipped int)
func describe(counter uintptr) (entry uintptr, name, file string, line int)
func goroutineNumber() uint64

func Callers(skip int, pc []uintptr) int {
	n, skip := callers(max(skip, 0), pc)
	for _, counter := range [...]uintptr{mainCounter, goexitCounter} {
		switch {
		case counter == mainCounter && goroutineNumber() != 1:
		case skip > 0:
			skip--
		case n < len(pc):
			pc[n] = counter
			n++
		}
	}
	return n
}

func Caller(skip int) (pc uintptr, file string, line int, ok bool) {
	counters := make([]uintptr, 1)
	if Callers(skip+2, counters) == 0 {
		return 0, "", 0, false
	}
	frame := frameAt(counters[0])
	return frame.PC, frame.File, frame.Line, true
}

type Frame struct {
	PC       uintptr
	Func     *Func
	Function string
	File     string
	Line     int
	Entry    uintptr
}

// frameAt returns the zero Frame for a counter that it does not know.
func frameAt(counter uintptr) Frame {
	var frame Frame
	switch counter {
	case mainCounter, mainCounter - 1:
		frame = Frame{Function: "runtime.main", File: "runtime/runtime.go", Line: 1, Entry: mainCounter}
	case goexitCounter, goexitCounter - 1:
		frame = Frame{Function: "runtime.goexit", File: "runtime/runtime.go", Line: 1, Entry: goexitCounter}
	default:
		frame.Entry, frame.Function, frame.File, frame.Line = describe(counter)
	}
	if frame.Entry != 0 {
		frame.PC, frame.Func = counter, &Func{frame.Function, frame.Entry}
	}
	return frame
}

type Frames struct{ rest []uintptr }

func CallersFrames(callers []uintptr) *Frames { return &Frames{callers} }

func (ci *Frames) Next() (frame Frame, more bool) {
	for len(ci.rest) > 0 && frame.Func == nil {
		frame, ci.rest = frameAt(ci.rest[0]), ci.rest[1:]
	}
	return frame, len(ci.rest) > 0
}

type Func struct {
	name  string
	entry uintptr
}

func FuncForPC(pc uintptr) *Func { return frameAt(pc).Func }

func (f *Func) Name() string {
	if f == nil {
		return ""
	}
	return f.name
}

func (f *Func) Entry() uintptr { return f.entry }

func (f *Func) FileLine(pc uintptr) (file string, line int) {
	frame := frameAt(pc)
	return frame.File, frame.Line
}

func Stack(buf []byte, all bool) int { return copy(buf, machine.Trace(all)) }
