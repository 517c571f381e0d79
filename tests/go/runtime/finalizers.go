// Finalizers and cleanups run once their objects are unreachable.
package main

import (
	"fmt"
	"runtime"
	"time"
)

type resource struct{ id, padding, more int }

func main() {
	finalized, cleaned := make(chan int, 100), make(chan int, 100)
	made := make(chan bool)
	go func() {
		for i := range 20 {
			runtime.SetFinalizer(&resource{id: 1}, func(r *resource) { finalized <- r.id })
			runtime.AddCleanup(&resource{id: i}, func(n int) { cleaned <- n }, 2)
		}
		close(made)
	}()
	<-made
	for len(finalized) == 0 || len(cleaned) == 0 {
		runtime.GC()
		time.Sleep(time.Millisecond)
	}
	fmt.Println(<-finalized, <-cleaned)
}

// expect: 1 2
