package atomic

import "internal/typed"

// Value holds values of one type, which the first store fixes.
type Value struct{ v any }

// mismatch reports whether held is a value of another type than val.
func mismatch(held, val any) bool {
	heldType, _ := typed.Split(held)
	valType, _ := typed.Split(val)
	return heldType != nil && heldType != valType
}

func (v *Value) admit(operation string, val any) {
	if val == nil {
		panic("sync/atomic: " + operation + " of nil value into Value")
	}
	if mismatch(v.Load(), val) {
		panic("sync/atomic: " + operation + " of inconsistently typed value into Value")
	}
}

func (v *Value) Load() (val any) { return load(&v.v) }

func (v *Value) Store(val any) {
	v.admit("store", val)
	v.v = val
}

func (v *Value) Swap(new any) (old any) {
	v.admit("swap", new)
	return swap(&v.v, new)
}

func (v *Value) CompareAndSwap(old, new any) (swapped bool) {
	if new != nil && mismatch(old, new) {
		panic("sync/atomic: compare and swap of inconsistently typed values")
	}
	v.admit("compare and swap", new)
	return compareAndSwap(&v.v, old, new)
}
