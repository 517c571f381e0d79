package reflect

import (
	"iter"
	"unsafe"
)

func (v Value) MapIndex(key Value) Value {
	v.must(Map, "MapIndex")
	key.mustBeValid("MapIndex")
	p := mapGet(v.typ, v.pointer(), key.assignableTo(v.typ.Key, "reflect.Value.MapIndex").address())
	if p == nil {
		return Value{}
	}
	return copyOf(v.typ.Elem, p, (v.flag | key.flag).inherited())
}

func (v Value) SetMapIndex(key, elem Value) {
	v.must(Map, "SetMapIndex")
	v.mustBeExported("SetMapIndex")
	keyAddress := accepted(key, v.typ.Key, "SetMapIndex").address()
	if elem.IsValid() {
		accepted(elem, v.typ.Elem, "SetMapIndex").storeAt(mapPut(v.typ, v.pointer(), keyAddress))
	} else {
		mapDelete(v.typ, v.pointer(), keyAddress)
	}
}

func (v Value) MapKeys() []Value {
	v.must(Map, "MapKeys")
	keys := make([]Value, 0, v.Len())
	for entry := v.MapRange(); entry.Next(); {
		keys = append(keys, entry.Key())
	}
	return keys
}

type MapIter struct {
	// state is replaced whole, so a goroutine never pairs one map's entry with another's type.
	state *mapState
}

type mapState struct {
	source     Value
	entries    unsafe.Pointer
	cursor     mapCursor
	key, value unsafe.Pointer
	started    bool
}

func (v Value) MapRange() *MapIter {
	v.must(Map, "MapRange")
	return &MapIter{&mapState{source: v}}
}

func (iter *MapIter) Reset(v Value) {
	if iter.state = nil; v.IsValid() {
		*iter = *v.MapRange()
	}
}

func (iter *MapIter) Next() bool {
	s := iter.state
	switch {
	case s == nil:
		panic("MapIter.Next called on an iterator that does not have an associated map Value")
	case !s.started:
		s.started, s.entries = true, s.source.pointer()
	case s.key == nil:
		panic("MapIter.Next called on exhausted iterator")
	}
	s.key, s.value = mapNext(s.entries, &s.cursor)
	return s.key != nil
}

// entry returns the current key and value, in place.
func (iter *MapIter) entry(method string) (key, value Value) {
	s := iter.state
	if s == nil || !s.started {
		panic(method + " called before Next")
	}
	if s.key == nil {
		panic(method + " called on exhausted iterator")
	}
	t, restriction := s.source.typ, s.source.inherited()
	return at(t.Key, s.key, restriction|addressable), at(t.Elem, s.value, restriction|addressable)
}

func (iter *MapIter) Key() Value {
	key, _ := iter.entry("MapIter.Key")
	return key.detached()
}

func (iter *MapIter) Value() Value {
	_, value := iter.entry("MapIter.Value")
	return value.detached()
}

func (v Value) detached() Value { return fromData(v.typ, v.data(), v.inherited()) }

func (v Value) SetIterKey(iter *MapIter) {
	key, _ := iter.entry("reflect: Value.SetIterKey")
	v.setFromMap(key, "SetIterKey")
}

func (v Value) SetIterValue(iter *MapIter) {
	_, value := iter.entry("reflect: Value.SetIterValue")
	v.setFromMap(value, "SetIterValue")
}

func (v Value) setFromMap(x Value, method string) {
	v.mustBeSettable(method)
	accepted(x, v.typ, method).storeAt(v.ptr)
}

func (v Value) Seq() iter.Seq[Value] {
	switch kind := v.Kind(); {
	case !v.Type().CanSeq():
		panic("reflect: " + v.typ.String + " cannot produce iter.Seq[Value]")
	case kind == Func:
		return func(yield func(Value) bool) {
			v.iterate(func(item []Value) bool { return yield(item[0]) })
		}
	case kind == Chan:
		return func(yield func(Value) bool) {
			for item, ok := v.Recv(); ok && yield(item); item, ok = v.Recv() {
			}
		}
	case kind.isInteger():
		return func(yield func(Value) bool) {
			limit := v.bits()
			if kind.isSigned() && int64(limit) < 0 {
				limit = 0
			}
			for i := uint64(0); i < limit && yield(ValueOf(i).Convert(v.Type())); i++ {
			}
		}
	case kind == Map || kind == String:
		return func(yield func(Value) bool) { v.Seq2()(func(key, _ Value) bool { return yield(key) }) }
	}
	return func(yield func(Value) bool) { sequence(v.Len(), indexValue)(yield) }
}

func indexValue(i int) Value { return ValueOf(i) }

func (v Value) Seq2() iter.Seq2[Value, Value] {
	if !v.Type().CanSeq2() {
		panic("reflect: " + v.typ.String + " cannot produce iter.Seq2[Value, Value]")
	}
	return func(yield func(Value, Value) bool) {
		switch v.Kind() {
		case Func:
			v.iterate(func(item []Value) bool { return yield(item[0], item[1]) })
		case Map:
			for entry := v.MapRange(); entry.Next() && yield(entry.Key(), entry.Value()); {
			}
		case String:
			for i, r := range v.String() {
				if !yield(ValueOf(i), ValueOf(r)) {
					return
				}
			}
		default:
			pairs(v.Len(), indexValue, Indirect(v).Index)(yield)
		}
	}
}

// iterate calls an iterator function.
func (v Value) iterate(yield func([]Value) bool) {
	body := MakeFunc(rtype{v.typ.Params[0]}, func(item []Value) []Value { return []Value{ValueOf(yield(item))} })
	v.Call([]Value{body})
}
