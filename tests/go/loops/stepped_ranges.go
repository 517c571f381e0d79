// A range with a step gives the same values as a plain loop as it does as an iterator.
package main

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"gyre/ranges"
)

var compared, differing int

// Only the first values are compared, since a range between extremes is long.
const most = 5

func compare[T ranges.Integer](direct []T, iterator iter.Seq[T]) {
	var want []T
	for v := range iterator {
		if want = append(want, v); len(want) == most {
			break
		}
	}
	if compared++; !slices.Equal(direct, want) {
		differing++
		fmt.Printf("%T: %v, not %v\n", direct, direct, want)
	}
}

func add[T any](values *[]T, v T) (full bool) {
	*values = append(*values, v)
	return len(*values) == most
}

func variableStep[T ranges.Integer](start, end, step T) {
	var exclusive, inclusive []T
	for v := range ranges.Exclusive(start, end, step) {
		if add(&exclusive, v) {
			break
		}
	}
	for v := range ranges.Inclusive(start, end, step) {
		if add(&inclusive, v) {
			break
		}
	}
	compare(exclusive, ranges.Exclusive(start, end, step))
	compare(inclusive, ranges.Inclusive(start, end, step))
}

func upward[T ranges.Integer](start, end T) {
	var got [4][]T
	for v := range ranges.Exclusive(start, end, 1) {
		if add(&got[0], v) {
			break
		}
	}
	for v := range ranges.Inclusive(start, end, 1) {
		if add(&got[1], v) {
			break
		}
	}
	for v := range ranges.Exclusive(start, end, 2) {
		if add(&got[2], v) {
			break
		}
	}
	for v := range ranges.Inclusive(start, end, 3) {
		if add(&got[3], v) {
			break
		}
	}
	compare(got[0], ranges.Exclusive(start, end, 1))
	compare(got[1], ranges.Inclusive(start, end, 1))
	compare(got[2], ranges.Exclusive(start, end, 2))
	compare(got[3], ranges.Inclusive(start, end, 3))
}

func downward[T int8 | int](start, end T) {
	var got [3][]T
	for v := range ranges.Exclusive(start, end, -1) {
		if add(&got[0], v) {
			break
		}
	}
	for v := range ranges.Inclusive(start, end, -1) {
		if add(&got[1], v) {
			break
		}
	}
	for v := range ranges.Inclusive(start, end, -2) {
		if add(&got[2], v) {
			break
		}
	}
	compare(got[0], ranges.Exclusive(start, end, -1))
	compare(got[1], ranges.Inclusive(start, end, -1))
	compare(got[2], ranges.Inclusive(start, end, -2))
}

func between[T ranges.Integer](least, greatest T, more ...func(start, end T)) {
	bounds := []T{least, least + 2, greatest - 3, greatest}
	for _, start := range bounds {
		for _, end := range bounds {
			upward(start, end)
			for _, step := range []T{1, 2, greatest, least + 1, ^T(0)} {
				variableStep(start, end, step)
			}
			for _, check := range more {
				check(start, end)
			}
		}
	}
}

func main() {
	between[int8](math.MinInt8, math.MaxInt8, downward)
	between(math.MinInt, math.MaxInt, downward)
	between[uint8](0, math.MaxUint8)
	between[uint64](0, math.MaxUint64)
	fmt.Println(compared, differing) // expect: 992 0

	for v := range ranges.Inclusive(math.MaxInt-4, math.MaxInt-1, 2) {
		fmt.Println(math.MaxInt - v)
		v = 0
	}
	// expect: 4
	// expect: 2
	for v := range ranges.Exclusive(0, math.MinInt, math.MinInt) {
		fmt.Println(v) // expect: 0
	}

	defer func() { fmt.Println(recover()) }() // expect: range step cannot be zero
	for range ranges.Exclusive(0, 0, 0) {
	}
}
