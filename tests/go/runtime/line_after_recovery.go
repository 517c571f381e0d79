// The deferred calls that follow a recovery are made from the end of the function, not its start.
package main

import (
	"fmt"
	"runtime"
)

func recovers() {
	defer func() {
		_, _, line, _ := runtime.Caller(1)
		fmt.Println(line >= 15) // expect: true
	}()
	defer func() { recover() }()
	panic(0)
}

func main() { recovers() }
