// Machine code agrees with the interpreter where the hardware would not.
package main

import (
	"fmt"
	"math"
)

func main() {
	for _, x := range []int64{1, math.MinInt64, -7, math.MaxInt64} {
		for _, y := range []int64{3, -1, 64, 1 << 40} {
			count := uint64(y)
			fmt.Println(x/y, x%y, x<<count, x>>count, uint64(x)>>count, int32(x)/int32(y|1), uint8(x)<<count, int16(x)*int16(y))
		}
	}
	for _, f := range []float64{0, -2.5, 1e19, math.NaN(), math.Inf(1)} {
		fmt.Println(int64(f), uint64(f), f < 1, !(f >= 1), float32(f) != float32(f), math.Float32bits(float32(f)*2)>>23&255)
	}
}

// expect: 0 1 8 0 0 0 8 3
// expect: -1 0 0 0 0 -1 0 -1
// expect: 0 1 0 0 0 0 0 64
// expect: 0 1 0 0 0 1 0 0
// expect: -3074457345618258602 -2 0 -1152921504606846976 1152921504606846976 0 0 0
// expect: -9223372036854775808 0 0 -1 0 0 0 0
// expect: -144115188075855872 0 0 -1 0 0 0 0
// expect: -8388608 0 0 -1 0 0 0 0
// expect: -2 -1 -56 -1 2305843009213693951 -2 200 -21
// expect: 7 0 0 -1 0 7 0 7
// expect: 0 -7 0 -1 0 0 0 -448
// expect: 0 -7 0 -1 0 -7 0 0
// expect: 3074457345618258602 1 -8 1152921504606846975 1152921504606846975 0 248 -3
// expect: -9223372036854775807 0 0 0 0 1 0 1
// expect: 144115188075855871 63 0 0 0 0 0 -64
// expect: 8388607 1099511627775 0 0 0 -1 0 0
// expect: 0 0 true true false 0
// expect: -2 18446744073709551614 true true false 129
// expect: -9223372036854775808 10000000000000000000 false false false 191
// expect: -9223372036854775808 9223372036854775808 false true true 255
// expect: -9223372036854775808 9223372036854775808 false false false 255
