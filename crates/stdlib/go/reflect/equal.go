package reflect

import (
	"internal/typed"
	"unsafe"
)

// allParts tests each field or element in turn; part picks it from v, or from another value of its type.
func (v Value) allParts(test func(part func(Value) Value) bool) bool {
	count, part := 0, Value.Index
	if v.Kind() == Struct {
		count, part = v.NumField(), Value.Field
	} else {
		count = v.Len()
	}
	i := 0
	pick := func(whole Value) Value { return part(whole, i) }
	for i < count && test(pick) {
		i++
	}
	return i == count
}

func (v Value) Comparable() bool {
	switch v.Kind() {
	case Invalid:
		return true
	case Interface:
		return v.Elem().Comparable()
	case Array, Struct:
		return v.Type().Comparable() && v.allParts(func(part func(Value) Value) bool { return part(v).Comparable() })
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
		return v.allParts(func(part func(Value) Value) bool { return part(v).Equal(part(u)) })
	case !v.Type().Comparable():
		panic("reflect.Value.Equal: values of type " + v.typ.String + " are not comparable")
	}
	return v.equals(u)
}

// equals applies == to two values of one comparable type.
func (v Value) equals(u Value) bool {
	if v.typ.Flags&(typed.Direct|typed.EqualByBytes) == typed.Direct|typed.EqualByBytes {
		return v.data() == u.data()
	}
	return valuesEqual(v.typ, v.address(), u.address())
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
	return a.allParts(func(part func(Value) Value) bool { return c.equal(part(a), part(b)) })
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
	if elem.Flags&typed.HasPointers != 0 {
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
