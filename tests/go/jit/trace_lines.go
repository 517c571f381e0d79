// Frames have the same functions and lines in every tier, inlined or not.
package main

import (
	"fmt"
	"runtime"
)

func report() {
	for skip := 1; skip <= 3; skip++ {
		pc, _, line, _ := runtime.Caller(skip)
		fmt.Println(runtime.FuncForPC(pc).Name(), line)
	}
}

func leaf(items []int, i int) int {
	if i == 7 {
		report()
	}
	return items[i]
}

func middle(items []int, i int) int {
	return leaf(items, i) + 1
}

func main() {
	items, total := make([]int, 10), 0
	for i := range 20 {
		total += middle(items, i)
	}
}

// expect stderr: index out of range [10] with length 10
// expect stderr: trace_lines.go:20
// expect stderr: trace_lines.go:24
// expect stderr: trace_lines.go:30
// expect exit: 2

// expect: main.leaf 18
// expect: main.middle 24
// expect: main.main 30
