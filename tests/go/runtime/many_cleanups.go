// One collection makes thousands of cleanups due, and all of them run.
// skip: gc-stress
package main

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"time"
)

const count = 5000

var ran atomic.Int64

//go:noinline
func watch() {
	for range count {
		runtime.AddCleanup(new([8]int), func(n int64) { ran.Add(n) }, 1)
	}
}

func main() {
	watch()
	runtime.GC()
	// A stale word on the stack may keep a few alive.
	for ran.Load() < count-10 {
		time.Sleep(time.Millisecond)
	}
	fmt.Println("done") // expect: done
}
