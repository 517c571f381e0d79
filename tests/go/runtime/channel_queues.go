// Buffers keep their order when senders wait, and close wakes everyone.
package main

import (
	"fmt"
	"runtime"
	"sync"
)

func main() {
	buffered := make(chan string, 2)
	go func() {
		for _, word := range []string{"a", "b", "c", "d", "e"} {
			buffered <- word + word
		}
		close(buffered)
	}()
	for word := range buffered {
		runtime.Gosched()
		fmt.Print(word, ";")
	}
	fmt.Println()

	var group sync.WaitGroup
	full, empty, other := make(chan int), make(chan [3]int), make(chan int)
	results := make([]any, 4)
	for i := range results {
		group.Go(func() {
			defer func() {
				if i%2 == 0 {
					results[i] = recover()
				}
			}()
			if i%2 == 0 {
				full <- i
			}
			select {
			case results[i] = <-empty:
			case <-other:
			}
		})
	}
	runtime.Gosched()
	close(full)
	close(empty)
	group.Wait()
	fmt.Println(results)
}

// expect: aa;bb;cc;dd;ee;
// expect: [send on closed channel [0 0 0] send on closed channel [0 0 0]]
