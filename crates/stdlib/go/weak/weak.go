// Package weak has pointers that do not keep their object alive.
package weak

import (
	"internal/machine"
	"unsafe"
)

// Pointer values are equal if they were made from equal pointers.
type Pointer[T any] struct {
	_    [0]*T
	cell *unsafe.Pointer
}

func Make[T any](ptr *T) Pointer[T] {
	if ptr == nil {
		return Pointer[T]{}
	}
	return Pointer[T]{cell: machine.MakeWeak(unsafe.Pointer(ptr))}
}

// Value is nil once the object has been collected.
func (p Pointer[T]) Value() *T {
	if p.cell == nil {
		return nil
	}
	return (*T)(*p.cell)
}
