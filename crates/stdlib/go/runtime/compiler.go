package runtime

import "unsafe"

// The states of a range over a function that are errors, numbered as code generation has them.
const (
	rangeInBody = 1 + iota
	rangeExhausted
	rangePanicSwallowed
)

// panicRangeState reports an iterator that misused the body of a loop.
func panicRangeState(state int) {
	switch state {
	case rangeInBody:
		panicRuntime("range function continued iteration after loop body panic")
	case rangeExhausted:
		panicRuntime("range function continued iteration after whole loop exit")
	case rangePanicSwallowed:
		panicRuntime("range function recovered a loop body panic and did not resume panicking")
	}
	panicRuntime("range function continued iteration after function for loop body returned false")
}

// checkUnsafeLength checks the operands of unsafe.Slice or unsafe.String, for elements of the given size.
func checkUnsafeLength(function string, p unsafe.Pointer, length int, size uintptr) {
	if p == nil && length > 0 {
		panicRuntime("unsafe." + function + ": ptr is nil and len is not zero")
	}
	if length < 0 || length > 0 && size > 0 && uintptr(length) > -uintptr(p)/size {
		panicRuntime("unsafe." + function + ": len out of range")
	}
}
