// An unhashable key panics even in an empty map, in other words.
package main

import "fmt"

func main() {
	for _, m := range []map[any]int{nil, {}, {1: 1}} {
		func() {
			defer func() { fmt.Println(recover()) }()
			_ = m[[1]any{[]int{}}]
		}()
	}
}

// expect: hash of unhashable type: []int
// expect: hash of unhashable type: []int
// expect: runtime error: hash of unhashable type []int
