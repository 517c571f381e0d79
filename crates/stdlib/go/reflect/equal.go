package reflect

import (
	"internal/typed"
	"unsafe"
)

// parts counts the fields of a struct, or the elements of an array or slice.
func (v Value) parts() int {
	if v.Kind() == Struct {
		return len(v.typ.Fields)
	}
	return v.Len()
}

func (v Value) part(i int) Value {
	if v.Kind() == Struct {
		return v.Field(i)
	}
	return v.Index(i)
}

func (v Value) Comparable() bool {
	switch v.Kind() {
	case Invalid:
		return false
	case Interface:
		return v.IsNil() || v.Elem().Comparable()
	case Array, Struct:
		for i := range v.parts() {
			if !v.part(i).Comparable() {
				return false
			}
		}
	}
	return v.Type().Comparable()
}

func (v Value) Equal(u Value) bool {
	if v.Kind() == Interface {
		v = v.Elem()
	}
	if u.Kind() == Interface {
		u = u.Elem()
	}
	switch {
	case v.typ != u.typ || v.typ == nil:
		return v.typ == u.typ
	case v.Kind() == Struct || v.Kind() == Array && v.typ.Len > 0:
		for i := range v.parts() {
			if !v.part(i).Equal(u.part(i)) {
				return false
			}
		}
		return true
	case !v.Type().Comparable():
		panic("reflect.Value.Equal: values of type " + v.typ.String + " are not comparable")
	}
	return v.equals(u)
}

// equals applies == to two values of one comparable type that is not a struct.
func (v Value) equals(u Value) bool {
	switch {
	case v.CanFloat():
		return v.Float() == u.Float()
	case v.typ.Flags&typed.Direct != 0:
		return v.data() == u.data()
	}
	return valuesEqual(v.typ, v.ptr, u.ptr)
}

func DeepEqual(x, y any) bool { return new(comparison).equal(ValueOf(x), ValueOf(y)) }

// comparison remembers the references it has followed, and takes a pair met again to be equal.
type comparison struct{ followed map[referencePair]bool }

type referencePair struct {
	t    *descriptor
	a, b unsafe.Pointer
	len  int
}

func (c *comparison) equal(a, b Value) bool {
	if a.typ != b.typ || a.typ == nil {
		return a.typ == b.typ
	}
	switch a.Kind() {
	case Func:
		return a.IsNil() && b.IsNil()
	case Interface:
		return c.equal(a.Elem(), b.Elem())
	case Array, Struct:
		return c.equalParts(a, b)
	case Pointer, Map, Slice:
		return c.equalReferences(a, b)
	}
	return a.equals(b)
}

func (c *comparison) equalParts(a, b Value) bool {
	for i := range a.parts() {
		if !c.equal(a.part(i), b.part(i)) {
			return false
		}
	}
	return true
}

func (c *comparison) equalReferences(a, b Value) bool {
	pair, elem := referencePair{t: a.typ, a: a.pointer(), b: b.pointer()}, a.typ.Elem
	if a.Kind() != Pointer {
		if pair.len = a.Len(); pair.len != b.Len() {
			return false
		}
	}
	if pair.a == pair.b || pair.a == nil || pair.b == nil {
		return pair.a == pair.b
	}
	if elem.Flags&typed.HasPointers != 0 && kindOf(elem) != String {
		if c.followed[pair] {
			return true
		}
		if c.followed == nil {
			c.followed = map[referencePair]bool{}
		}
		c.followed[pair] = true
	}
	switch {
	case a.Kind() == Pointer:
		return c.equal(a.Elem(), b.Elem())
	case a.Kind() == Map:
		for entry := a.MapRange(); entry.Next(); {
			if !c.equal(entry.Value(), b.MapIndex(entry.Key())) {
				return false
			}
		}
		return true
	case elem.Flags&(typed.EqualByBytes|typed.HasPointers) == typed.EqualByBytes:
		return string(a.header().bytes(elem.Size)) == string(b.header().bytes(elem.Size))
	}
	return c.equalParts(a, b)
}
