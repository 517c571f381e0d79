// Package ranges iterates over integers with a step. gyre compiles a range over a direct call
// to a plain loop; under any other Go implementation these are ordinary iterators.
package ranges

import "iter"

// Integer is the set of types that can be ranged over.
type Integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// Exclusive yields start, start+step and so on, stopping before end. It panics if step is zero.
func Exclusive[T Integer](start, end, step T) iter.Seq[T] {
	switch {
	case step > 0 && start < end:
		return Inclusive(start, end-1, step)
	case step < 0 && start > end:
		return Inclusive(start, end+1, step)
	}
	checkStep(step)
	return func(func(T) bool) {}
}

// Inclusive is like Exclusive, but yields end too if a step lands on it.
func Inclusive[T Integer](start, end, step T) iter.Seq[T] {
	checkStep(step)
	return func(yield func(T) bool) {
		// Counting the steps first, in 64 unsigned bits, means that nothing overflows.
		var steps uint64
		switch {
		case step > 0 && start <= end:
			steps = (uint64(end) - uint64(start)) / uint64(step)
		case step < 0 && start >= end:
			steps = (uint64(start) - uint64(end)) / -uint64(step)
		default:
			return
		}
		for i := start; yield(i) && steps > 0; i += step {
			steps--
		}
	}
}

func checkStep[T Integer](step T) {
	if step == 0 {
		panic("range step cannot be zero")
	}
}
