// Package subtle has operations that do not branch on their data.
package subtle

import "internal/view"

func ConstantTimeEq(x, y int32) int      { return int((uint64(uint32(x^y)) - 1) >> 63) }
func ConstantTimeByteEq(x, y uint8) int  { return ConstantTimeEq(int32(x), int32(y)) }
func ConstantTimeSelect(v, x, y int) int { return y ^ (x^y)&-v }
func ConstantTimeLessOrEq(x, y int) int  { return int(uint(x-y-1) >> 63) }
func WithDataIndependentTiming(f func()) { f() }

func ConstantTimeCompare(x, y []byte) int {
	if len(x) != len(y) {
		return 0
	}
	var differing byte
	for i, c := range x {
		differing |= c ^ y[i]
	}
	return ConstantTimeByteEq(differing, 0)
}

func ConstantTimeCopy(v int, x, y []byte) {
	if len(x) != len(y) {
		panic("subtle: slices have different lengths")
	}
	for i, c := range y {
		x[i] ^= (x[i] ^ c) & byte(-v)
	}
}

func XORBytes(dst, x, y []byte) int {
	n := min(len(x), len(y))
	if len(dst) < n {
		panic("subtle.XORBytes: dst too short")
	}
	for _, source := range [2][]byte{x, y} {
		if gap := view.Offset(view.String(dst), view.String(source)); gap != 0 && max(gap, -gap) < n {
			panic("subtle.XORBytes: invalid overlap")
		}
	}
	for i := range n {
		dst[i] = x[i] ^ y[i]
	}
	return n
}
