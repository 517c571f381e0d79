// append rounds capacities as Go does.
package main

import (
	"fmt"
)

var sink any

func capacities[T any](n int) (seen []int) {
	var items []T
	for range n {
		before := cap(items)
		if items = append(items, *new(T)); cap(items) != before {
			seen, sink = append(seen, cap(items)), items
		}
	}
	return seen
}

func main() {
	fmt.Println(capacities[byte](3000))
	fmt.Println(capacities[int](6000))
	fmt.Println(capacities[string](600))
	fmt.Println(capacities[[3]int32](600))
}

// expect: [8 16 32 64 128 256 512 896 1408 2048 3072]
// expect: [1 2 4 8 16 32 64 128 256 512 848 1280 1792 2560 3408 5120 7168]
// expect: [1 2 4 8 16 32 71 143 303 591 1023]
// expect: [1 2 4 8 16 32 64 128 256 512 853]
