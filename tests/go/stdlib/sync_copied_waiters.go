// A copy of a WaitGroup still lists its waiter. Releasing it again must not disturb that goroutine's next wait.
package main

import (
	"fmt"
	"runtime"
	"sync"
)

func main() {
	var group sync.WaitGroup
	values, results := make(chan int), make(chan int)
	group.Add(1)
	go func() {
		group.Wait()
		results <- <-values
	}()
	runtime.Gosched()
	stale := group
	group.Done()
	runtime.Gosched()
	stale.Done()
	runtime.Gosched()
	values <- 7
	fmt.Println(<-results)
}

// expect: 7
