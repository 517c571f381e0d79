package reflect

import (
	"internal/typed"
	"unsafe"
)

type SliceHeader struct {
	Data uintptr
	Len  int
	Cap  int
}

type StringHeader struct {
	Data uintptr
	Len  int
}

// slice is always read and written whole: another goroutine may run between two accesses.
type slice struct {
	items    unsafe.Pointer
	len, cap int
}

func (s slice) at(i int, size uintptr) unsafe.Pointer { return unsafe.Add(s.items, uintptr(i)*size) }
func (s slice) bytes(size uintptr) []byte             { return typed.Bytes(s.items, uintptr(s.len)*size) }

func fromSlice(t *descriptor, s slice, extra flag) Value { return at(t, unsafe.Pointer(&s), extra) }

func (v Value) header() slice { return *(*slice)(v.ptr) }

// elements views a slice or an array.
func (v Value) elements() slice {
	if v.Kind() == Slice {
		return v.header()
	}
	return slice{v.address(), v.typ.Len, v.typ.Len}
}

func (v Value) Len() int {
	switch v.Kind() {
	case Slice:
		return v.header().len
	case String:
		return len(*(*string)(v.ptr))
	case Map:
		if m := v.pointer(); m != nil {
			return *(*int)(m)
		}
		return 0
	case Chan:
		return chanLen(v.pointer())
	}
	return v.arrayLen("Len")
}

func (v Value) Cap() int {
	switch v.Kind() {
	case Slice:
		return v.header().cap
	case Chan:
		return chanCap(v.pointer())
	}
	return v.arrayLen("Cap")
}

func (v Value) arrayLen(method string) int {
	if v.Kind() != Pointer {
		v.must(Array, method)
		return v.typ.Len
	}
	if kindOf(v.typ.Elem) != Array {
		panic("reflect: call of reflect.Value." + method + " on ptr to non-array Value")
	}
	return v.typ.Elem.Len
}

func (v Value) Index(i int) Value {
	switch v.Kind() {
	case Slice:
		s, elem := v.header(), v.typ.Elem
		if uint(i) >= uint(s.len) {
			panic("reflect: slice index out of range")
		}
		return at(elem, s.at(i, elem.Size), v.inherited()|addressable)
	case Array:
		if uint(i) >= uint(v.typ.Len) {
			panic("reflect: array index out of range")
		}
		return at(v.typ.Elem, v.elements().at(i, v.typ.Elem.Size), v.inherited()|v.flag&addressable)
	}
	v.must(String, "Index")
	s := v.String()
	if uint(i) >= uint(len(s)) {
		panic("reflect: string index out of range")
	}
	return ValueOf(s[i]).restricted(v)
}

func (v Value) restricted(source Value) Value {
	v.flag |= source.inherited()
	return v
}

func (v Value) Bytes() []byte {
	v.require(v.Kind() == Slice || v.Kind() == Array, "Bytes")
	if kindOf(v.typ.Elem) != Uint8 {
		panic("reflect.Value.Bytes of non-byte " + v.Kind().String())
	}
	if v.Kind() == Array && !v.CanAddr() {
		panic("reflect.Value.Bytes of unaddressable byte array")
	}
	s := v.elements()
	b := typed.Bytes(s.items, uintptr(s.cap))[:s.len]
	// The library's private slices may share memory with strings, which a sandboxed script must not change.
	if v.flag&readOnly != 0 && !unsafeAllowed() {
		return append(b[:0:0], b...)
	}
	return b
}

func (v Value) SetBytes(x []byte) {
	v.settable(v.Kind() == Slice, "SetBytes")
	if kindOf(v.typ.Elem) != Uint8 {
		panic("reflect.Value.SetBytes of non-byte slice")
	}
	*(*[]byte)(v.ptr) = x
}

func (v Value) SetLen(n int) {
	v.settable(v.Kind() == Slice, "SetLen")
	s := v.header()
	if uint(n) > uint(s.cap) {
		panic("reflect: slice length out of range in SetLen")
	}
	*(*slice)(v.ptr) = slice{s.items, n, s.cap}
}

func (v Value) SetCap(n int) {
	v.settable(v.Kind() == Slice, "SetCap")
	s := v.header()
	if n < s.len || n > s.cap {
		panic("reflect: slice capacity out of range in SetCap")
	}
	*(*slice)(v.ptr) = slice{s.items, s.len, n}
}

func (v Value) Slice(i, j int) Value {
	if v.Kind() != String {
		t, s := v.sliceable("Slice")
		return v.reslice(t, s, i, j, s.cap, "Slice")
	}
	s := v.String()
	if i < 0 || j < i || j > len(s) {
		panic("reflect.Value.Slice: string slice index out of bounds")
	}
	s = s[i:j]
	return at(v.typ, unsafe.Pointer(&s), v.inherited())
}

func (v Value) Slice3(i, j, k int) Value {
	t, s := v.sliceable("Slice3")
	return v.reslice(t, s, i, j, k, "Slice3")
}

func (v Value) sliceable(method string) (*descriptor, slice) {
	if v.Kind() == Slice {
		return v.typ, v.header()
	}
	v.must(Array, method)
	if !v.CanAddr() {
		panic("reflect.Value." + method + ": slice of unaddressable array")
	}
	return sliceOf(v.typ.Elem), v.elements()
}

func (v Value) reslice(t *descriptor, s slice, i, j, k int, method string) Value {
	if i < 0 || j < i || k < j || k > s.cap {
		panic("reflect.Value." + method + ": slice index out of bounds")
	}
	if k > i {
		s.items = s.at(i, t.Elem.Size)
	}
	return fromSlice(t, slice{s.items, j - i, k - i}, v.inherited())
}

// withRoom returns s with the capacity for n more elements.
func (s slice) withRoom(elem *descriptor, n int) slice {
	if s.len+n < 0 {
		panic("reflect.Value.Grow: slice overflow")
	}
	if s.len+n > s.cap {
		s.items, s.cap = growSlice(elem, s.items, s.cap, s.cap, s.len+n)
	}
	return s
}

func (v Value) Grow(n int) {
	v.settable(v.Kind() == Slice, "Grow")
	if n < 0 {
		panic("reflect.Value.Grow: negative len")
	}
	*(*slice)(v.ptr) = v.header().withRoom(v.typ.Elem, n)
}

func (v Value) mustBeAppendable(function string) {
	if v.Kind() != Slice {
		panic(&ValueError{function, v.Kind()})
	}
	v.mustBeExported("extendSlice")
}

func Append(s Value, x ...Value) Value {
	s.mustBeAppendable("reflect.Append")
	elem := s.typ.Elem
	grown := s.header().withRoom(elem, len(x))
	for _, item := range x {
		accepted(item, elem, "Append").storeAt(grown.at(grown.len, elem.Size))
		grown.len++
	}
	return fromSlice(s.typ, grown, 0)
}

func AppendSlice(s, t Value) Value {
	s.mustBeAppendable("reflect.AppendSlice")
	t.mustBeAppendable("reflect.AppendSlice")
	elem, more := sameElements(s, t, "reflect.AppendSlice"), t.header()
	grown := s.header().withRoom(elem, more.len)
	grown.len += more.len
	copy(grown.bytes(elem.Size)[uintptr(grown.len-more.len)*elem.Size:], more.bytes(elem.Size))
	return fromSlice(s.typ, grown, 0)
}

func sameElements(a, b Value, function string) *descriptor {
	if a.typ.Elem != b.typ.Elem {
		panic(function + ": " + a.typ.Elem.String + " != " + b.typ.Elem.String)
	}
	return a.typ.Elem
}

func Copy(dst, src Value) int {
	if dst.Kind() != Slice && dst.Kind() != Array {
		panic(&ValueError{"reflect.Copy", dst.Kind()})
	}
	fromString := src.Kind() == String && kindOf(dst.typ.Elem) == Uint8
	if src.Kind() != Slice && src.Kind() != Array && !fromString {
		panic(&ValueError{"reflect.Copy", src.Kind()})
	}
	if dst.Kind() == Array && !dst.CanAddr() {
		panic("reflect: reflect.Copy using unaddressable value")
	}
	if (dst.flag|src.flag)&readOnly != 0 {
		panic("reflect: reflect.Copy using value obtained using unexported field")
	}
	if fromString {
		return copy(dst.elements().bytes(1), src.String())
	}
	size, to, from := sameElements(dst, src, "reflect.Copy").Size, dst.elements(), src.elements()
	copy(to.bytes(size), from.bytes(size))
	return min(to.len, from.len)
}

func (v Value) Clear() {
	v.require(v.Kind() == Slice || v.Kind() == Map, "Clear")
	// Go lets this through, but here it would let a script erase the library's private state.
	if v.flag&readOnly != 0 {
		requireUnsafe("Value.Clear of an unexported field")
	}
	if v.Kind() == Map {
		mapClear(v.pointer())
	} else {
		clear(v.header().bytes(v.typ.Elem.Size))
	}
}

func Swapper(slice any) func(i, j int) {
	v := ValueOf(slice)
	if v.Kind() != Slice {
		panic(&ValueError{"Swapper", v.Kind()})
	}
	// Elements are swapped whole, so that no other goroutine can see half of one.
	type word = unsafe.Pointer
	switch s, elem := v.header(), v.typ.Elem; {
	case elem.Size == 1:
		return swapperOf[uint8](s)
	case elem.Size == 4 && elem.Align == 4:
		return swapperOf[uint32](s)
	case elem.Size == 8 && elem.Align == 8:
		return swapperOf[word](s)
	case elem.Size == 16 && elem.Align == 8:
		return swapperOf[struct{ a, b word }](s)
	case elem.Size == 24 && elem.Align == 8:
		return swapperOf[struct{ a, b, c word }](s)
	case elem.Size == 32 && elem.Align == 8:
		return swapperOf[struct{ a, b, c, d word }](s)
	default:
		return bytesSwapper(s, elem)
	}
}

func checkSwap(i, j, length int) {
	if uint(i) >= uint(length) || uint(j) >= uint(length) {
		panic("reflect: slice index out of range")
	}
}

func swapperOf[T any](s slice) func(i, j int) {
	items := unsafe.Slice((*T)(s.items), s.len)
	return func(i, j int) {
		checkSwap(i, j, len(items))
		items[i], items[j] = items[j], items[i]
	}
}

func bytesSwapper(s slice, elem *descriptor) func(i, j int) {
	size := elem.Size
	held := typed.Bytes(typed.New(elem), size)
	return func(i, j int) {
		checkSwap(i, j, s.len)
		first, second := typed.Bytes(s.at(i, size), size), typed.Bytes(s.at(j, size), size)
		copy(held, first)
		copy(first, second)
		copy(second, held)
	}
}
