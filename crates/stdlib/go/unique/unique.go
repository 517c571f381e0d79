// Package unique interns comparable values.
package unique

import (
	"internal/machine"
	"internal/typed"
	"runtime"
	"strings"
	"sync"
	"unsafe"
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
	canonical, isNew := intern(value)
	if isNew {
		// This may give way to earlier cleanups, which need the lock.
		runtime.AddCleanup(canonical, forget[T], key[T]{*canonical})
	}
	return Handle[T]{canonical}
}

// intern returns the one copy of value, and whether that has just been put in the table.
func intern[T comparable](value T) (canonical *T, isNew bool) {
	lock.Lock()
	defer lock.Unlock()
	if canonical = find(value); canonical != nil {
		return canonical, false
	}
	canonical = new(value)
	copyStrings(typed.Of(canonical).Elem, unsafe.Pointer(canonical))
	value = *canonical
	if isNew = value == value; isNew {
		interned[key[T]{value}] = weak.Make(canonical)
	}
	return canonical, isNew
}

func find[T comparable](value T) *T {
	held, _ := interned[key[T]{value}].(weak.Pointer[T])
	return held.Value()
}

// copyStrings keeps a handle from holding on to the larger text that a string was cut from.
func copyStrings(t *machine.Type, at unsafe.Pointer) {
	switch {
	case t.Flags&typed.HasPointers == 0:
	case t.Kind == typed.StringKind:
		*(*string)(at) = strings.Clone(*(*string)(at))
	case t.Kind == arrayKind:
		for i := range uintptr(t.Len) {
			copyStrings(t.Elem, unsafe.Add(at, i*t.Elem.Size))
		}
	default:
		for _, field := range t.Fields {
			copyStrings(field.Type, unsafe.Add(at, field.Offset))
		}
	}
}

// arrayKind is reflect.Array.
const arrayKind = 17

func forget[T comparable](k key[T]) {
	lock.Lock()
	defer lock.Unlock()
	if find(k.value) == nil {
		delete(interned, k)
	}
}
