// Finds the longest Collatz chain, with an iterator and a pool of goroutines.
package main

import (
	"fmt"
	"iter"
	"sync"
)

type chain struct{ start, length int }

func collatz(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for v := n; yield(v) && v != 1; {
			if v%2 == 0 {
				v /= 2
			} else {
				v = 3*v + 1
			}
		}
	}
}

func main() {
	const workers, limit = 4, 300_000
	best := make(chan chain)
	var group sync.WaitGroup
	for first := range workers {
		group.Go(func() {
			var longest chain
			for start := first + 1; start < limit; start += workers {
				length := 0
				for range collatz(start) {
					length++
				}
				if length > longest.length {
					longest = chain{start, length}
				}
			}
			best <- longest
		})
	}
	go func() {
		group.Wait()
		close(best)
	}()

	var winner chain
	for candidate := range best {
		if candidate.length > winner.length {
			winner = candidate
		}
	}
	fmt.Printf("%+v\n", winner)
}
