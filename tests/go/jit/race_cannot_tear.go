// In the sandbox, a slice that another goroutine keeps replacing is always read whole.
// flags: --sandbox
// skip: gc-stress
package main

import (
	"fmt"
	"runtime"
)

var long, short = []int{1, 1, 1, 1}, []int{1, -9, -9, -9}[:1]

type shared struct{ items []int }

func (s *shared) size() int { return len(s.items) }
func (s *shared) last() int { return s.items[len(s.items)-1] }

func main() {
	s, swaps := &shared{long}, make(chan bool, 6)
	go func() {
		for range cap(swaps) {
			long, short = short, long
			s.items = long
			swaps <- true
			runtime.Gosched()
		}
	}()
	torn, state := 0, uint32(1)
	for len(swaps) < cap(swaps) {
		for n := s.size(); state%1021 != uint32(n); {
			state = state*1664525 + 1013904223
		}
		state++
		if s.last() != 1 {
			torn++
		}
	}
	fmt.Println(torn)
}

// expect: 0
