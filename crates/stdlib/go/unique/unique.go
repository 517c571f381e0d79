// Package unique interns comparable values.
package unique

import (
	"runtime"
	"sync"
	"weak"
)

// Handle values are equal if they were made from equal values.
type Handle[T comparable] struct{ value *T }

func (h Handle[T]) Value() T { return *h.value }

type key[T comparable] struct{ value T }

var (
	lock sync.Mutex
	// interned maps each key[T] to a weak.Pointer[T].
	interned = map[any]any{}
)

func Make[T comparable](value T) Handle[T] {
	lock.Lock()
	defer lock.Unlock()
	held, _ := interned[key[T]{value}].(weak.Pointer[T])
	if canonical := held.Value(); canonical != nil {
		return Handle[T]{canonical}
	}
	canonical := new(value)
	if value == value {
		interned[key[T]{value}] = weak.Make(canonical)
		runtime.AddCleanup(canonical, forget[T], key[T]{value})
	}
	return Handle[T]{canonical}
}

func forget[T comparable](k key[T]) {
	lock.Lock()
	defer lock.Unlock()
	if held, _ := interned[k].(weak.Pointer[T]); held.Value() == nil {
		delete(interned, k)
	}
}
