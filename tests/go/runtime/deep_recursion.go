// A stack grows through several segments, and a panic unwinds them.
package main

import (
	"fmt"
)

func depth(n int) int {
	if n == 0 {
		return 0
	}
	return depth(n-1) + 1
}

func fall(n int, pad [4]int) int {
	if n == 0 {
		return pad[n+4-pad[0]]
	}
	return fall(n-1, pad) + pad[1]
}

func guarded() (err any) {
	defer func() { err = recover() }()
	return fall(30000, [4]int{})
}

func main() {
	fmt.Println(depth(1000000))
	done := make(chan any)
	go func() {
		done <- guarded()
		done <- depth(200000)
	}()
	fmt.Println(<-done)
	fmt.Println(<-done)
}

// expect: 1000000
// expect: runtime error: index out of range [4] with length 4
// expect: 200000
