// Calls that a range body defers keep their order, and a body that outlives its function defers to nothing.
package main

import "fmt"

func twice(yield func(int) bool) { _ = yield(1) && yield(2) }

func ordered() {
	defer fmt.Println("first")
	for i := range twice {
		defer fmt.Println("outer", i)
		for j := range twice {
			defer fmt.Println("inner", i, j)
		}
	}
	defer fmt.Println("last")
}

var kept func(int) bool

func abandoned() {
	defer func() { recover() }()
	for range func(yield func(int) bool) { kept = yield; panic("gone") } {
		defer fmt.Println("never")
	}
}

func reuse(depth int) (sum int) {
	var words [40]int
	if depth > 0 {
		sum = reuse(depth - 1)
	} else {
		// Go makes this a fatal error.
		kept(0)
	}
	for _, word := range words {
		sum += word
	}
	return sum
}

func main() {
	ordered()
	abandoned()
	fmt.Println(reuse(3))
}

// expect: last
// expect: inner 2 2
// expect: inner 2 1
// expect: outer 2
// expect: inner 1 2
// expect: inner 1 1
// expect: outer 1
// expect: first
// expect: 0
