// The private functions of reflect and runtime, called as serialisers call them.
package main

import (
	"fmt"
	"reflect"
	"unsafe"
)

type iterator struct {
	key, value unsafe.Pointer
	_          [6]unsafe.Pointer
	_          [4]uintptr
}

//go:linkname makeMap reflect.makemap
func makeMap(t unsafe.Pointer, hint int) unsafe.Pointer

//go:linkname assign reflect.mapassign
func assign(t, m, key, value unsafe.Pointer)

//go:linkname begin reflect.mapiterinit
func begin(t, m unsafe.Pointer, it *iterator)

//go:linkname advance reflect.mapiternext
func advance(it *iterator)

//go:linkname newArray reflect.unsafe_NewArray
func newArray(t unsafe.Pointer, n int) unsafe.Pointer

//go:linkname copySlice reflect.typedslicecopy
func copySlice(t unsafe.Pointer, to, from []int) int

//go:linkname hash runtime.memhash
func hash(p unsafe.Pointer, seed, size uintptr) uintptr

func descriptor[T any]() unsafe.Pointer {
	t := reflect.TypeFor[T]()
	return (*[2]unsafe.Pointer)(unsafe.Pointer(&t))[1]
}

func main() {
	t := descriptor[map[string]int]()
	m := makeMap(t, 0)
	for key, value := range map[string]int{"a": 1, "b": 2} {
		assign(t, m, unsafe.Pointer(&key), unsafe.Pointer(&value))
	}
	var it iterator
	sum := 0
	for begin(t, m, &it); it.key != nil; advance(&it) {
		sum += *(*int)(it.value)
	}
	items := unsafe.Slice((*int)(newArray(descriptor[int](), 3)), 3)
	copySlice(descriptor[int](), items, []int{7, 8})
	first, second := unsafe.Pointer(&items[0]), unsafe.Pointer(&items[1])
	hashes := hash(first, 1, 8) == hash(unsafe.Pointer(&[]int{7}[0]), 1, 8) && hash(first, 1, 8) != hash(second, 1, 8)
	fmt.Println(*(*map[string]int)(unsafe.Pointer(&m)), sum, items, hashes)
}
