package reflect

import (
	"internal/typed"
	"iter"
	"strconv"
)

type Kind uint

const (
	Invalid Kind = iota
	Bool
	Int
	Int8
	Int16
	Int32
	Int64
	Uint
	Uint8
	Uint16
	Uint32
	Uint64
	Uintptr
	Float32
	Float64
	Complex64
	Complex128
	Array
	Chan
	Func
	Interface
	Map
	Pointer
	Slice
	String
	Struct
	UnsafePointer
)

const Ptr = Pointer

var kindNames = [...]string{
	"invalid", "bool", "int", "int8", "int16", "int32", "int64", "uint", "uint8", "uint16", "uint32", "uint64",
	"uintptr", "float32", "float64", "complex64", "complex128", "array", "chan", "func", "interface", "map", "ptr",
	"slice", "string", "struct", "unsafe.Pointer",
}

func (k Kind) String() string {
	if k > UnsafePointer {
		return "kind" + strconv.Itoa(int(k))
	}
	return kindNames[k]
}

func (k Kind) isSigned() bool   { return k-Int <= Int64-Int }
func (k Kind) isUnsigned() bool { return k-Uint <= Uintptr-Uint }
func (k Kind) isInteger() bool  { return k-Int <= Uintptr-Int }
func (k Kind) isFloat() bool    { return k == Float32 || k == Float64 }
func (k Kind) isComplex() bool  { return k == Complex64 || k == Complex128 }

type ChanDir int

const (
	RecvDir ChanDir = 1 << iota
	SendDir
	BothDir = RecvDir | SendDir
)

func (d ChanDir) String() string {
	if d < RecvDir || d > BothDir {
		return "ChanDir" + strconv.Itoa(int(d))
	}
	return [...]string{"<-chan", "chan<-", "chan"}[d-1]
}

type Type interface {
	Align() int
	FieldAlign() int
	Method(int) Method
	Methods() iter.Seq[Method]
	MethodByName(string) (Method, bool)
	NumMethod() int
	Name() string
	PkgPath() string
	Size() uintptr
	String() string
	Kind() Kind
	Implements(u Type) bool
	AssignableTo(u Type) bool
	ConvertibleTo(u Type) bool
	Comparable() bool
	Bits() int
	ChanDir() ChanDir
	IsVariadic() bool
	Elem() Type
	Field(i int) StructField
	Fields() iter.Seq[StructField]
	FieldByIndex(index []int) StructField
	FieldByName(name string) (StructField, bool)
	FieldByNameFunc(match func(string) bool) (StructField, bool)
	In(i int) Type
	Ins() iter.Seq[Type]
	Key() Type
	Len() int
	NumField() int
	NumIn() int
	NumOut() int
	Out(i int) Type
	Outs() iter.Seq[Type]
	OverflowComplex(x complex128) bool
	OverflowFloat(x float64) bool
	OverflowInt(x int64) bool
	OverflowUint(x uint64) bool
	CanSeq() bool
	CanSeq2() bool

	unwrap() *descriptor
}

// rtype holds its descriptor by pointer, rather than being one, so that reflection cannot write to it.
type rtype struct{ d *descriptor }

// descriptorOf never returns nil: a zero rtype, which reflection can make, panics here.
func descriptorOf(t Type) *descriptor {
	d := t.unwrap()
	_ = d.Kind
	return d
}

func kindOf(d *descriptor) Kind { return Kind(d.Kind) }

func TypeOf(i any) Type {
	if i == nil {
		return nil
	}
	return rtype{typed.Of(i)}
}

func TypeFor[T any]() Type { return rtype{typed.Of((*T)(nil)).Elem} }

func (t rtype) unwrap() *descriptor { return t.d }
func (t rtype) Align() int          { return int(t.d.Align) }
func (t rtype) FieldAlign() int     { return int(t.d.Align) }
func (t rtype) Name() string        { return t.d.Name }
func (t rtype) PkgPath() string     { return t.d.PkgPath }
func (t rtype) Size() uintptr       { return t.d.Size }
func (t rtype) String() string      { return t.d.String }
func (t rtype) Kind() Kind          { return Kind(t.d.Kind) }
func (t rtype) Comparable() bool    { return t.d.Flags&typed.Comparable != 0 }

// must returns the descriptor, if it is of the kind that a method needs.
func (t rtype) must(kind Kind, method string) *descriptor {
	if t.Kind() != kind {
		t.refuse(method, kind.String())
	}
	return t.d
}

func (t rtype) refuse(method, wanted string) {
	panic("reflect: " + method + " of non-" + wanted + " type " + t.d.String)
}

func (t rtype) Bits() int {
	if t.Kind() < Int || t.Kind() > Complex128 {
		panic("reflect: Bits of non-arithmetic Type " + t.d.String)
	}
	return int(t.d.Size) * 8
}

func (t rtype) Elem() Type {
	if t.d.Elem == nil {
		panic("reflect: Elem of invalid type " + t.d.String)
	}
	return rtype{t.d.Elem}
}

func (t rtype) ChanDir() ChanDir { return ChanDir(t.must(Chan, "ChanDir").Dir) }
func (t rtype) Key() Type        { return rtype{t.must(Map, "Key").Key} }
func (t rtype) Len() int         { return t.must(Array, "Len").Len }
func (t rtype) NumField() int    { return len(t.must(Struct, "NumField").Fields) }
func (t rtype) IsVariadic() bool { return t.must(Func, "IsVariadic").Flags&typed.Variadic != 0 }
func (t rtype) NumIn() int       { return len(t.must(Func, "NumIn").Params) }
func (t rtype) NumOut() int      { return len(t.must(Func, "NumOut").Results) }
func (t rtype) In(i int) Type    { return rtype{t.must(Func, "In").Params[i]} }
func (t rtype) Out(i int) Type   { return rtype{t.must(Func, "Out").Results[i]} }

func (t rtype) Ins() iter.Seq[Type]  { return sequence(len(t.must(Func, "Ins").Params), t.In) }
func (t rtype) Outs() iter.Seq[Type] { return sequence(len(t.must(Func, "Outs").Results), t.Out) }
func (t rtype) Fields() iter.Seq[StructField] {
	return sequence(len(t.must(Struct, "Fields").Fields), t.Field)
}
func (t rtype) Methods() iter.Seq[Method] { return sequence(t.NumMethod(), t.Method) }

func sequence[T any](count int, item func(int) T) iter.Seq[T] {
	return func(yield func(T) bool) {
		for i := 0; i < count && yield(item(i)); i++ {
		}
	}
}

func (t rtype) OverflowInt(x int64) bool {
	if !t.Kind().isSigned() {
		t.refuse("OverflowInt", "int")
	}
	spare := 64 - 8*t.d.Size
	return x != x<<spare>>spare
}

func (t rtype) OverflowUint(x uint64) bool {
	if !t.Kind().isUnsigned() {
		t.refuse("OverflowUint", "uint")
	}
	return x>>(8*t.d.Size) != 0
}

func (t rtype) OverflowFloat(x float64) bool {
	if !t.Kind().isFloat() {
		t.refuse("OverflowFloat", "float")
	}
	return t.Kind() == Float32 && overflowsFloat32(x)
}

func (t rtype) OverflowComplex(x complex128) bool {
	if !t.Kind().isComplex() {
		t.refuse("OverflowComplex", "complex")
	}
	return t.Kind() == Complex64 && (overflowsFloat32(real(x)) || overflowsFloat32(imag(x)))
}

func overflowsFloat32(x float64) bool {
	const largest = 0x1p128 - 0x1p104
	return (x > largest || x < -largest) && x-x == 0
}

func (t rtype) CanSeq() bool  { return t.canRange(1) || t.Kind().isInteger() || t.Kind() == Chan }
func (t rtype) CanSeq2() bool { return t.canRange(2) }

// canRange reports whether t is a collection, or an iterator function with this many variables.
func (t rtype) canRange(variables int) bool {
	switch t.Kind() {
	case Array, Slice, String, Map:
		return true
	case Pointer:
		return kindOf(t.d.Elem) == Array
	case Func:
		if len(t.d.Params) != 1 || len(t.d.Results) != 0 {
			return false
		}
		yield := t.d.Params[0]
		return len(yield.Params) == variables && len(yield.Results) == 1 && yield.Results[0] == typed.Of(true)
	}
	return false
}

func (t rtype) Implements(u Type) bool {
	iface := argument(u, "Implements")
	if kindOf(iface) != Interface {
		panic("reflect: non-interface type passed to Type.Implements")
	}
	return implements(descriptorOf(t), iface)
}

func (t rtype) AssignableTo(u Type) bool {
	from, to := descriptorOf(t), argument(u, "AssignableTo")
	return sameRepresentation(from, to) || implements(from, to)
}

func (t rtype) ConvertibleTo(u Type) bool {
	return conversion(descriptorOf(t), argument(u, "ConvertibleTo")) != nil
}

func argument(u Type, method string) *descriptor {
	if u == nil {
		panic("reflect: nil type passed to Type." + method)
	}
	return descriptorOf(u)
}

func implements(t, iface *descriptor) bool {
	if kindOf(iface) != Interface {
		return false
	}
	if kindOf(t) != Interface {
		return typed.Table(iface, t) != nil
	}
	// Both lists are in the same order.
	wanted := iface.InterfaceMethods
	for _, method := range t.InterfaceMethods {
		if len(wanted) > 0 && wanted[0] == method {
			wanted = wanted[1:]
		}
	}
	return len(wanted) == 0
}

// sameRepresentation reports whether a from can be assigned to a to with no change of its bits.
func sameRepresentation(from, to *descriptor) bool {
	if from.Name != "" && to.Name != "" {
		return from == to
	}
	return from.Underlying == to.Underlying ||
		kindOf(from) == Chan && kindOf(to) == Chan && ChanDir(from.Dir) == BothDir && from.Elem == to.Elem
}

type Method struct {
	Name    string
	PkgPath string
	Type    Type
	Func    Value
	Index   int
}

func (m Method) IsExported() bool { return m.PkgPath == "" }

func (t rtype) NumMethod() int {
	if t.Kind() == Interface {
		return len(t.d.InterfaceMethods)
	}
	return len(methodsOf(t.d))
}

func (t rtype) Method(i int) Method {
	inRange := uint(i) < uint(t.NumMethod())
	if t.Kind() == Interface {
		if !inRange {
			return Method{}
		}
		m := t.d.InterfaceMethods[i]
		return Method{Name: m.Name, PkgPath: m.PkgPath, Type: rtype{m.Type}, Index: i}
	}
	if !inRange {
		panic("reflect: Method index out of range")
	}
	m := methodsOf(t.d)[i]
	variadic := m.Type.Flags&typed.Variadic != 0
	signature := rtype{funcType(append([]*descriptor{t.d}, m.Type.Params...), m.Type.Results, variadic)}
	function := Value{signature.d, word(&methodExpression{adapter(unbinder, signature.d), m.Func}), flag(Func)}
	return Method{Name: m.Name, Type: signature, Func: function, Index: i}
}

func (t rtype) methodIndex(name string) int {
	for i, m := range t.d.InterfaceMethods {
		if m.Name == name {
			return i
		}
	}
	if t.Kind() != Interface {
		for i, m := range methodsOf(t.d) {
			if m.Name == name {
				return i
			}
		}
	}
	return -1
}

func (t rtype) MethodByName(name string) (Method, bool) {
	if i := t.methodIndex(name); i >= 0 {
		return t.Method(i), true
	}
	return Method{}, false
}
