// Package cmp compares ordered values.
package cmp

// Ordered is the set of types that have the < operator.
type Ordered interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr | ~float32 | ~float64 | ~string
}

// Less is x < y, with NaN before every number.
func Less[T Ordered](x, y T) bool { return x < y || (x != x && y == y) }

// Compare returns -1, 0 or +1 in the order of Less.
func Compare[T Ordered](x, y T) int {
	switch {
	case x == y:
		return 0
	case x < y:
		return -1
	case y != y:
		if x != x {
			return 0
		}
	case x != x:
		return -1
	}
	return 1
}

// Or returns its first argument that is not zero.
func Or[T comparable](vals ...T) T {
	var none T
	for i := range vals {
		if vals[i] != none {
			return vals[i]
		}
	}
	return none
}
