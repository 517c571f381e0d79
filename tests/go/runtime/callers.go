// Callers sees through inlining, and skips wrappers.
package main

import (
	"fmt"
	"path"
	"runtime"
)

type place struct{}

func (place) name() string {
	pc, file, line, _ := runtime.Caller(1)
	return fmt.Sprint(runtime.FuncForPC(pc).Name(), " ", path.Base(file), ":", line)
}

func outer(p interface{ name() string }) string { return p.name() }

func main() {
	fmt.Println(outer(&place{}))
	counters := make([]uintptr, 10)
	frames := runtime.CallersFrames(counters[:runtime.Callers(0, counters)])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		fmt.Println(frame.Function)
	}
}

// expect: main.outer callers.go:17
// expect: runtime.Callers
// expect: main.main
// expect: runtime.main
// expect: runtime.goexit
