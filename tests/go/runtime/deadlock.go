// The report says what each goroutine waits for.
package main

import (
	"sync"
)

func main() {
	var mu sync.Mutex
	mu.Lock()
	go mu.Lock()
	<-make(chan int)
}

// expect stderr: fatal error: all goroutines are asleep - deadlock!
// expect stderr: goroutine 1 [chan receive]:
// expect stderr: deadlock.go:12
// expect stderr: created by main.main in goroutine 1
// expect stderr: deadlock.go:11
// expect exit: 2
