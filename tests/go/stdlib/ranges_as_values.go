// The iterators of gyre/ranges, when they are not ranged over directly.
package main

import (
	"fmt"
	"gyre/ranges"
	"slices"
)

func main() {
	fmt.Println(slices.Collect(ranges.Inclusive[uint8](250, 255, 5)), slices.Collect(ranges.Exclusive(5, 0, 1)))
	fmt.Println(slices.Collect(ranges.Inclusive[int8](127, -128, -128)), slices.Collect(ranges.Exclusive(3, 0, -1)))
	defer func() { fmt.Println(recover()) }()
	ranges.Exclusive(0, 0, 0)
}

// expect: [250 255] []
// expect: [127 -1] [3 2 1]
// expect: range step cannot be zero
