// The program outlives a main that exits, until nothing can run.
package main

import (
	"fmt"
	"runtime"
)

func main() {
	go fmt.Println("still runs")
	runtime.Goexit()
}

// expect stderr: no goroutines (main called runtime.Goexit) - deadlock!
// expect exit: 2

// expect: still runs
