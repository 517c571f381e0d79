package reflect

import (
	"internal/typed"
	"strconv"
	"unsafe"
)

func (v Value) Convert(t Type) Value {
	v.mustBeValid("Convert")
	to := descriptorOf(t)
	convert := conversion(v.typ, to)
	if convert == nil {
		panic("reflect.Value.Convert: value of type " + v.typ.String + " cannot be converted to type " + to.String)
	}
	return convert(Value{v.typ, v.ptr, v.flag &^ readOnly}.detached(), to).restricted(v)
}

func (v Value) CanConvert(t Type) bool {
	if !v.Type().ConvertibleTo(t) {
		return false
	}
	array := arrayOrPointee(descriptorOf(t))
	return v.Kind() != Slice || array == nil || array.Len <= v.Len()
}

func arrayOrPointee(t *descriptor) *descriptor {
	if kindOf(t) == Pointer {
		t = t.Elem
	}
	if kindOf(t) != Array {
		return nil
	}
	return t
}

// holdsText reports whether t is a slice of plain bytes or runes.
func holdsText(t *descriptor) bool {
	return kindOf(t) == Slice && t.Elem.PkgPath == "" && (kindOf(t.Elem) == Uint8 || kindOf(t.Elem) == Int32)
}

// conversion returns nil if there is none. The function takes a value that is not addressable.
func conversion(from, to *descriptor) func(Value, *descriptor) Value {
	source, target := kindOf(from), kindOf(to)
	switch {
	case target == Interface && implements(from, to):
		return toInterface
	case sameRepresentation(from, to) || sameIgnoringTags(from.Underlying, to.Underlying):
		return retyped
	case source == Pointer && target == Pointer && from.Name == "" && to.Name == "" &&
		sameIgnoringTags(from.Elem.Underlying, to.Elem.Underlying):
		return retyped
	case (source.isInteger() || source.isFloat()) && (target.isInteger() || target.isFloat()),
		source.isComplex() && target.isComplex():
		return convertNumber
	case target == String && (source.isInteger() || holdsText(from)):
		return convertToString
	case source == String && holdsText(to):
		return convertFromString
	case source == Slice && arrayOrPointee(to) != nil && arrayOrPointee(to).Elem == from.Elem:
		return convertToArray
	}
	return nil
}

func sameIgnoringTags(a, b *descriptor) bool {
	if a == b {
		return true
	}
	if a == nil || b == nil || a.Name != "" || b.Name != "" || kindOf(a) == Interface || a.Kind != b.Kind ||
		a.Len != b.Len || a.Dir != b.Dir || a.Flags != b.Flags || len(a.Fields) != len(b.Fields) {
		return false
	}
	for i, f := range a.Fields {
		g := b.Fields[i]
		if f.Name != g.Name || f.PkgPath != g.PkgPath || f.Embedded != g.Embedded || !sameIgnoringTags(f.Type, g.Type) {
			return false
		}
	}
	return sameIgnoringTags(a.Elem, b.Elem) && sameIgnoringTags(a.Key, b.Key) &&
		allSameIgnoringTags(a.Params, b.Params) && allSameIgnoringTags(a.Results, b.Results)
}

func allSameIgnoringTags(a, b []*descriptor) bool {
	same := len(a) == len(b)
	for i := 0; same && i < len(a); i++ {
		same = sameIgnoringTags(a[i], b[i])
	}
	return same
}

func retyped(v Value, to *descriptor) Value { return Value{to, v.ptr, v.flag} }

func convertNumber(v Value, to *descriptor) Value {
	result := at(to, typed.New(to), addressable)
	switch {
	case v.CanComplex():
		result.SetComplex(v.Complex())
	case v.CanInt():
		setNumber(result, v.Int())
	case v.CanUint():
		setNumber(result, v.Uint())
	default:
		setNumber(result, v.Float())
	}
	return at(to, result.ptr, 0)
}

func setNumber[N int64 | uint64 | float64](v Value, n N) {
	switch {
	case v.CanInt():
		v.SetInt(int64(n))
	case v.CanUint():
		v.SetUint(uint64(n))
	default:
		v.SetFloat(float64(n))
	}
}

func convertToString(v Value, to *descriptor) Value {
	text := "\uFFFD"
	switch {
	case v.Kind() != Slice:
		if v.bits() < 1<<31 {
			text = string(rune(v.bits()))
		}
	case kindOf(v.typ.Elem) == Uint8:
		text = string(v.Bytes())
	default:
		text = string(*(*[]rune)(v.ptr))
	}
	return at(to, unsafe.Pointer(&text), 0)
}

func convertFromString(v Value, to *descriptor) Value {
	if kindOf(to.Elem) == Uint8 {
		return retyped(ValueOf([]byte(v.String())), to)
	}
	return retyped(ValueOf([]rune(v.String())), to)
}

func convertToArray(v Value, to *descriptor) Value {
	s, array := v.header(), arrayOrPointee(to)
	if s.len < array.Len {
		target := "array"
		if array != to {
			target = "pointer to array"
		}
		panic("reflect: cannot convert slice with length " + strconv.Itoa(s.len) + " to " + target +
			" with length " + strconv.Itoa(array.Len))
	}
	if array == to {
		return copyOf(to, s.items, 0)
	}
	return fromData(to, s.items, 0)
}
