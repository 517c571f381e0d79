// Each iteration has its own variables.
package main

import "fmt"

func show(funcs []func() int) {
	var values []int
	for _, f := range funcs {
		values = append(values, f())
	}
	fmt.Println(values)
}

func main() {
	var funcs []func() int
	for i := 0; i < 3; i++ {
		funcs = append(funcs, func() int { return i })
	}
	for i := 0; i < 6; i++ {
		funcs = append(funcs, func() int { return i })
		i++
	}
	for i, v := range []int{10, 20} {
		funcs = append(funcs, func() int { v++; return i + v })
	}
	show(funcs)

	funcs = nil
	for i, f := 0, (func() int)(nil); i < 2; i, f = i+1, func() int { return i } {
		if f != nil {
			funcs = append(funcs, f)
		}
	}
	shared := 0
	for shared = range 3 {
		funcs = append(funcs, func() int { return shared })
	}
	show(funcs)
}

// expect: [0 1 2 1 3 5 11 22]
// expect: [1 2 2 2]
