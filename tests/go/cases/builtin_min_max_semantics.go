// Checks the min and max builtins on constants, named types, strings, NaN and signed zero.
package main

import (
	"fmt"
	"math"
)

type grade uint8

const widest = max(3, len("seven"), 4)

func clamp[T ~uint8 | ~float64](v, low, high T) T { return min(max(v, low), high) }

func main() {
	var row [widest]bool
	fmt.Println(len(row), min(2, 1.5), max('a', 100))
	fmt.Println(clamp(grade(240), 10, 200), clamp(-0.25, 0, 1))
	pear, empty := "pear", ""
	fmt.Printf("%q %q\n", max(pear, "peach", "Plum"), min(pear, empty))
	huge, tiny := uint64(math.MaxUint64), int64(math.MinInt64)
	fmt.Println(max(huge, 1), min(tiny, -1))
	nan, zero, minusZero := math.NaN(), 0.0, math.Copysign(0, -1)
	fmt.Println(min(1, nan), max(nan, math.Inf(1)))
	fmt.Println(math.Signbit(min(zero, minusZero)), math.Signbit(max(minusZero, zero)))
}

// expect: 5 1.5 100
// expect: 200 0
// expect: "pear" ""
// expect: 18446744073709551615 -9223372036854775808
// expect: NaN NaN
// expect: true false
