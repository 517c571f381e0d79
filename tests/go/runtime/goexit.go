// Goexit runs deferred calls, and a recovered panic does not cancel it.
package main

import (
	"fmt"
	"runtime"
)

func main() {
	done := make(chan bool)
	go func() {
		defer close(done)
		defer func() { fmt.Println("outer", recover()) }()
		func() {
			defer func() { fmt.Println("inner", recover()) }()
			defer panic("during exit")
			runtime.Goexit()
		}()
		fmt.Println("not reached")
	}()
	<-done
}

// expect: inner during exit
// expect: outer <nil>
