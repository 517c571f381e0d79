// Unbounded recursion is fatal, and cannot be recovered.
package main

import (
	"runtime/debug"
)

func forever(n int) int { return forever(n+1) + 1 }

func main() {
	debug.SetMaxStack(8 << 20)
	defer func() { recover() }()
	forever(0)
}

// expect stderr: fatal error: stack overflow
// expect stderr: frames elided
// expect exit: 2
