package reflect

import (
	"internal/typed"
	"math"
	"unsafe"
)

func (v Value) CanInt() bool     { return v.Kind().isSigned() }
func (v Value) CanUint() bool    { return v.Kind().isUnsigned() }
func (v Value) CanFloat() bool   { return v.Kind().isFloat() }
func (v Value) CanComplex() bool { return v.Kind().isComplex() }

func (v Value) require(ok bool, method string) {
	if !ok {
		panic(v.wrongKind(method))
	}
}

// bits returns the register of a boolean, integer or float.
func (v Value) bits() uint64 {
	switch {
	case v.flag&indirect == 0:
		return uint64(uintptr(v.ptr))
	case v.typ.Size == 8:
		return *(*uint64)(v.ptr)
	}
	return uint64(uintptr(typed.LoadLeaf(v.typ.Leaves[0], v.ptr)))
}

func (v Value) setBits(bits uint64) {
	if v.typ.Size == 8 {
		*(*uint64)(v.ptr) = bits
	} else {
		typed.StoreLeaf(v.typ.Leaves[0], v.ptr, unsafe.Pointer(uintptr(bits)))
	}
}

func (v Value) Bool() bool {
	v.must(Bool, "Bool")
	return v.bits() != 0
}

func (v Value) Int() int64 {
	v.require(v.CanInt(), "Int")
	return int64(v.bits())
}

func (v Value) Uint() uint64 {
	v.require(v.CanUint(), "Uint")
	return v.bits()
}

func (v Value) Float() float64 {
	if v.Kind() == Float32 {
		return float64(math.Float32frombits(uint32(v.bits())))
	}
	v.must(Float64, "Float")
	return math.Float64frombits(v.bits())
}

func (v Value) Complex() complex128 {
	if v.Kind() == Complex64 {
		return complex128(*(*complex64)(v.ptr))
	}
	v.must(Complex128, "Complex")
	return *(*complex128)(v.ptr)
}

func (v Value) String() string {
	switch v.Kind() {
	case String:
		return *(*string)(v.ptr)
	case Invalid:
		return "<invalid Value>"
	}
	return "<" + v.typ.String + " Value>"
}

func (v Value) settable(ok bool, method string) {
	if !v.CanSet() || !ok {
		v.mustBeSettable(method)
		panic(v.wrongKind(method))
	}
}

func (v Value) SetBool(x bool) {
	v.settable(v.Kind() == Bool, "SetBool")
	*(*bool)(v.ptr) = x
}

func (v Value) SetInt(x int64) {
	v.settable(v.CanInt(), "SetInt")
	v.setBits(uint64(x))
}

func (v Value) SetUint(x uint64) {
	v.settable(v.CanUint(), "SetUint")
	v.setBits(x)
}

func (v Value) SetFloat(x float64) {
	v.settable(v.CanFloat(), "SetFloat")
	if v.Kind() == Float32 {
		*(*float32)(v.ptr) = float32(x)
	} else {
		*(*float64)(v.ptr) = x
	}
}

func (v Value) SetComplex(x complex128) {
	v.settable(v.CanComplex(), "SetComplex")
	if v.Kind() == Complex64 {
		*(*complex64)(v.ptr) = complex64(x)
	} else {
		*(*complex128)(v.ptr) = x
	}
}

func (v Value) SetString(x string) {
	v.settable(v.Kind() == String, "SetString")
	*(*string)(v.ptr) = x
}

func (v Value) SetPointer(x unsafe.Pointer) {
	v.settable(v.Kind() == UnsafePointer, "SetPointer")
	*(*unsafe.Pointer)(v.ptr) = x
}

func (v Value) OverflowInt(x int64) bool {
	v.require(v.CanInt(), "OverflowInt")
	return rtype{v.typ}.OverflowInt(x)
}

func (v Value) OverflowUint(x uint64) bool {
	v.require(v.CanUint(), "OverflowUint")
	return rtype{v.typ}.OverflowUint(x)
}

func (v Value) OverflowFloat(x float64) bool {
	v.require(v.CanFloat(), "OverflowFloat")
	return rtype{v.typ}.OverflowFloat(x)
}

func (v Value) OverflowComplex(x complex128) bool {
	v.require(v.CanComplex(), "OverflowComplex")
	return rtype{v.typ}.OverflowComplex(x)
}
