// Checks that hot spin loops on a single processor are preempted and keep their local state.
package main

import (
	"fmt"
	"runtime"
	"sync/atomic"
)

var hot, stop int32

func main() {
	runtime.GOMAXPROCS(1)
	intact := make(chan bool)
	go func() {
		spins, triple := 0, 0
		for atomic.LoadInt32(&stop) == 0 {
			spins++
			triple += 3
			if spins == 60000 {
				atomic.StoreInt32(&hot, 1)
			}
		}
		intact <- spins >= 60000 && triple == 3*spins
	}()
	for atomic.LoadInt32(&hot) == 0 {
	}
	atomic.StoreInt32(&stop, 1)
	fmt.Println("state intact:", <-intact)

	entered := make(chan int, 1)
	go func() {
		for n := 0; ; n++ {
			if n == 60000 {
				entered <- n
			}
		}
	}()
	fmt.Println("main resumed past an endless loop:", <-entered)
}

// expect: state intact: true
// expect: main resumed past an endless loop: 60000
