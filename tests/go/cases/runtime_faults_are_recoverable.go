// Checks that implicit run-time faults become recoverable panics whose values are runtime errors.
package main

import (
	"fmt"
	"runtime"
)

type link struct{ next *link }

func attempt(name string, risky func()) {
	defer func() {
		cause := recover()
		_, isRuntime := cause.(runtime.Error)
		fmt.Printf("%s: %v: %v\n", name, isRuntime, cause)
	}()
	risky()
	fmt.Println(name, "did not panic")
}

func main() {
	none, below := 0, -2
	short := []int{4, 5}
	var table map[string]int
	var boxed any = short
	head := &link{}
	attempt("remainder", func() { fmt.Println(9 % none) })
	attempt("index", func() { short[none+2] = 1 })
	attempt("reslice", func() { fmt.Println(short[:none+3]) })
	attempt("pointer", func() { head.next.next = head })
	attempt("map", func() { table["k"]++ })
	attempt("assert", func() { fmt.Println(boxed.(string)) })
	attempt("compare", func() { fmt.Println(boxed == boxed) })
	attempt("shift", func() { fmt.Println(1 << below) })
	attempt("make", func() { fmt.Println(make([]byte, below)) })
}

// expect: remainder: true: runtime error: integer divide by zero
// expect: index: true: runtime error: index out of range [2] with length 2
// expect: reslice: true: runtime error: slice bounds out of range [:3] with capacity 2
// expect: pointer: true: runtime error: invalid memory address or nil pointer dereference
// expect: map: true: assignment to entry in nil map
// expect: assert: true: interface conversion: interface {} is []int, not string
// expect: compare: true: runtime error: comparing uncomparable type []int
// expect: shift: true: runtime error: negative shift amount
// expect: make: true: runtime error: makeslice: len out of range
