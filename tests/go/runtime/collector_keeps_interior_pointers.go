// An object lives on through a pointer into its middle, in any kind of root.
package main

import (
	"fmt"
	"runtime"
)

type record struct {
	id   int
	name string
	next *int
}

var global *string

func build(n int) []record {
	records := make([]record, n)
	for i := range records {
		records[i] = record{i, fmt.Sprint("r", i%7), new(i * 2)}
	}
	return records
}

func main() {
	small, tail := &build(3)[2].next, build(1100)[1098:]
	global = &build(5)[4].name
	queue := make(chan any, 1)
	queue <- build(2)[1]
	byName := map[string]*record{"k": &build(4)[3]}
	for range 3 {
		runtime.GC()
		build(50)
	}
	fmt.Println(**small, *tail[1].next, *global, *(<-queue).(record).next, byName["k"].name)
}

// expect: 4 2198 r4 2 r3
