// Package linked has the private functions of reflect and runtime that Go keeps for libraries which name them in a
// //go:linkname comment. PACKAGE_NAME stands for PACKAGE.NAME, and has its signature.
package linked

import (
	"hash/maphash"
	"internal/machine"
	"internal/typed"
	"reflect"
	"strings"
	"unsafe"
)

type (
	descriptor = machine.Type
	pointer    = unsafe.Pointer
)

type slice struct {
	items    pointer
	len, cap int
}

func growSlice(elem *descriptor, items pointer, oldLen, oldCap, newLen int) (pointer, int)

func reflect_unsafe_New(t *descriptor) pointer              { return typed.New(t) }
func runtime_newobject(t *descriptor) pointer               { return typed.New(t) }
func reflect_unsafe_NewArray(t *descriptor, n int) pointer  { return typed.NewArray(t, n, n) }
func runtime_newarray(t *descriptor, n int) pointer         { return typed.NewArray(t, n, n) }
func runtime_makeslice(t *descriptor, len, cap int) pointer { return typed.NewArray(t, len, cap) }

func runtime_mallocgc(size uintptr, t *descriptor, needsZero bool) pointer {
	if t == nil || t.Size == 0 {
		t = typed.Of(uint64(0))
	}
	return reflect_unsafe_NewArray(t, int((size+t.Size-1)/t.Size))
}

func runtime_growslice(items pointer, newLen, oldCap, added int, elem *descriptor) slice {
	items, room := growSlice(elem, items, newLen-added, oldCap, newLen)
	return slice{items, newLen, room}
}

func reflect_typedmemmove(t *descriptor, to, from pointer) { typed.Move(to, from, t.Size) }
func runtime_typedmemmove(t *descriptor, to, from pointer) { typed.Move(to, from, t.Size) }
func reflect_typedmemclr(t *descriptor, p pointer)         { clear(typed.Bytes(p, t.Size)) }
func runtime_typedmemclr(t *descriptor, p pointer)         { clear(typed.Bytes(p, t.Size)) }
func runtime_memclrHasPointers(p pointer, size uintptr)    { clear(typed.Bytes(p, size)) }

func reflect_typedslicecopy(elem *descriptor, to, from slice) int {
	count := min(to.len, from.len)
	typed.Move(to.items, from.items, uintptr(count)*elem.Size)
	return count
}

func reflect_ifaceE2I(t *descriptor, from any, to pointer) {
	if !typed.Assign(t, to, from) {
		panic("interface conversion: " + typed.Of(from).String + " is not " + t.String)
	}
}

func reflect_ifaceIndir(t *descriptor) bool { return t.Flags&typed.Direct == 0 }

func reflect_toType(t *descriptor) reflect.Type { return reflect.TypeOf(typed.Join(t, nil)) }

func runtime_cmpstring(a, b string) int { return strings.Compare(a, b) }

var hashSeed = maphash.MakeSeed()

func runtime_memhash(p pointer, seed, size uintptr) uintptr {
	return uintptr(maphash.Comparable(hashSeed, maphash.Bytes(hashSeed, typed.Bytes(p, size))^uint64(seed)))
}

func runtime_memhash32(p pointer, seed uintptr) uintptr { return runtime_memhash(p, seed, 4) }
func runtime_memhash64(p pointer, seed uintptr) uintptr { return runtime_memhash(p, seed, 8) }

func runtime_strhash(s *string, seed uintptr) uintptr {
	return runtime_memhash(pointer(unsafe.StringData(*s)), seed, uintptr(len(*s)))
}
