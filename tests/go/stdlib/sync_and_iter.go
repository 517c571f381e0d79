package main

import (
	"fmt"
	"io"
	"iter"
	"runtime"
	"sync"
	"sync/atomic"
)

func attempt(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	var (
		group  sync.WaitGroup
		mutex  sync.Mutex
		shared sync.RWMutex
		calls  atomic.Int32
		total  int
	)
	for range 4 {
		group.Go(func() {
			for range 5 {
				shared.RLock()
				mutex.Lock()
				seen := total
				runtime.Gosched()
				total = seen + 1
				mutex.Unlock()
				shared.RUnlock()

				shared.Lock()
				total += 100
				shared.Unlock()
				calls.Add(1)
			}
		})
	}
	group.Wait()
	fmt.Println(total, calls.Load())

	failing := sync.OnceValue(func() int { panic(calls.Add(1)) })
	attempt(func() { failing() })
	attempt(func() { failing() })

	next, stop := iter.Pull(func(yield func(int) bool) {
		defer fmt.Println("sequence ended")
		for i := 0; yield(i); i++ {
		}
	})
	fmt.Println(next())
	fmt.Println(next())
	stop()
	fmt.Println(next())
	next, _ = iter.Pull(func(func(int) bool) { panic("inside") })
	attempt(func() { next() })

	r, w := io.Pipe()
	go func() {
		io.WriteString(w, "abc")
		w.CloseWithError(io.ErrNoProgress)
	}()
	fmt.Println(io.ReadAll(io.LimitReader(r, 10)))
}

// expect: 2020 20
// expect: 21
// expect: 21
// expect: 0 true
// expect: 1 true
// expect: sequence ended
// expect: 0 false
// expect: inside
// expect: [97 98 99] multiple Read calls return no data or error
