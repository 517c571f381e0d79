//go:build go1.21

// Before Go 1.22, all the iterations of a loop share its variables.
package main

import "fmt"

func main() {
	var pointers []*int
	var funcs []func() int
	for i := 0; i < 2; i++ {
		funcs = append(funcs, func() int { return i })
	}
	for _, v := range []int{7, 8} {
		pointers = append(pointers, &v)
	}
	fmt.Println(funcs[0](), funcs[1](), *pointers[0], *pointers[1])
}

// expect: 2 2 8 8
