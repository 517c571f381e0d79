// A closure sees every later assignment, however the variable is captured.
package main

import "fmt"

func main() {
	before := 1
	before = 2
	seesBefore := func() int { return before }

	after := 1
	seesAfter := func() int { return after }
	after = 2

	var seesLoop func() int
	inLoop := 0
	for i := range 2 {
		inLoop = i
		if seesLoop == nil {
			seesLoop = func() int { return inLoop }
		}
	}

	array := [2]int{1, 2}
	nested := func() func() int { return func() int { return array[1] } }()
	array[1] = 3
	fmt.Println(seesBefore(), seesAfter(), seesLoop(), nested(), withGoto(), result()())
}

func withGoto() int {
	var first func() int
	n := 0
again:
	n++
	if first == nil {
		first = func() int { return n }
		goto again
	}
	return first()
}

func result() (f func() bool) {
	return func() bool { return f != nil }
}

// expect: 2 2 1 3 2 true
