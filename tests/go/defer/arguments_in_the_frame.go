// Each run of a defer statement keeps arguments of its own, wherever they are held.
package main

import (
	"fmt"
	"runtime"
)

func show(text *string, n int) {
	runtime.GC()
	fmt.Print(*text, n, " ")
}

func straight(n int) {
	defer show(new(fmt.Sprint("a", n)), n)
	if n > 0 {
		defer show(new("b"), n)
		straight(n - 1)
	}
}

func looping() {
	for i := range 2 {
		defer show(new("c"), i)
	}
}

func jumping() {
	i := 0
again:
	defer show(new("d"), i)
	if i++; i < 2 {
		goto again
	}
}

func failing() {
	defer show(new("e"), 1)
	panic("gone")
}

func main() {
	straight(1)
	looping()
	jumping()
	defer func() { fmt.Println(recover()) }()
	failing() // expect: a00 b1 a11 c1 c0 d1 d0 e1 gone
}
