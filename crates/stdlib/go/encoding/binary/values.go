package binary

import (
	"errors"
	"io"
	"math"
	"reflect"
)

var errShortBuffer = errors.New("buffer too small")

// typeSize is the encoded size of a fixed-size type, or -1.
func typeSize(t reflect.Type) int {
	switch kind := t.Kind(); {
	case kind == reflect.Array:
		return repeatedSize(t.Elem(), t.Len())
	case kind == reflect.Struct:
		return layoutOf(t).size
	case kind == reflect.Int || kind == reflect.Uint || kind == reflect.Uintptr || kind > reflect.Complex128:
		return -1
	}
	return int(t.Size())
}

type layout struct {
	size  int
	blank []bool
}

// layouts needs no lock: an entry is stored whole, and any two for one type are the same.
var layouts = map[reflect.Type]layout{}

func layoutOf(t reflect.Type) layout {
	l, known := layouts[t]
	if !known {
		for i := 0; i < t.NumField() && l.size >= 0; i++ {
			field := t.Field(i)
			size := typeSize(field.Type)
			if l.size, l.blank = l.size+size, append(l.blank, field.Name == "_"); size < 0 {
				l.size = -1
			}
		}
		layouts[t] = l
	}
	return l
}

func repeatedSize(element reflect.Type, count int) int {
	if size := typeSize(element); size >= 0 {
		return size * count
	}
	return -1
}

func valueSize(v reflect.Value) int {
	switch v.Kind() {
	case reflect.Invalid:
		return -1
	case reflect.Slice:
		return repeatedSize(v.Type().Elem(), v.Len())
	}
	return typeSize(v.Type())
}

func Size(v any) int { return valueSize(reflect.Indirect(reflect.ValueOf(v))) }

func typeName(data any) string {
	if data == nil {
		return "nil"
	}
	return reflect.TypeOf(data).String()
}

// A tape moves through the bytes of an encoding.
type tape struct {
	order ByteOrder
	rest  []byte
}

func (t *tape) advance(size int) []byte {
	field := t.rest[:size]
	t.rest = t.rest[size:]
	return field
}

func (t *tape) put(size int, x uint64) {
	switch field := t.advance(size); size {
	case 1:
		field[0] = byte(x)
	case 2:
		t.order.PutUint16(field, uint16(x))
	case 4:
		t.order.PutUint32(field, uint32(x))
	default:
		t.order.PutUint64(field, x)
	}
}

func (t *tape) get(size int) uint64 {
	field := t.advance(size)
	switch size {
	case 1:
		return uint64(field[0])
	case 2:
		return uint64(t.order.Uint16(field))
	case 4:
		return uint64(t.order.Uint32(field))
	}
	return t.order.Uint64(field)
}

func (t *tape) putFloat(size int, f float64) {
	if size == 4 {
		t.put(size, uint64(math.Float32bits(float32(f))))
	} else {
		t.put(size, math.Float64bits(f))
	}
}

func (t *tape) getFloat(size int) float64 {
	if size == 4 {
		return float64(math.Float32frombits(uint32(t.get(size))))
	}
	return math.Float64frombits(t.get(size))
}

// walk encodes or decodes v. Blank fields are padding.
func (t *tape) walk(v reflect.Value, decoding bool) {
	switch v.Kind() {
	case reflect.Slice, reflect.Array:
		if v.Type().Elem().Kind() == reflect.Uint8 && v.Kind() == reflect.Slice {
			if field := t.advance(v.Len()); decoding {
				copy(v.Bytes(), field)
			} else {
				copy(field, v.Bytes())
			}
			return
		}
		for i := range v.Len() {
			t.walk(v.Index(i), decoding)
		}
	case reflect.Struct:
		for i, blank := range layoutOf(v.Type()).blank {
			if field := v.Field(i); !blank {
				t.walk(field, decoding)
			} else if padding := t.advance(valueSize(field)); !decoding {
				clear(padding)
			}
		}
	default:
		if size := int(v.Type().Size()); decoding {
			t.decodeScalar(v, size)
		} else {
			t.encodeScalar(v, size)
		}
	}
}

func (t *tape) encodeScalar(v reflect.Value, size int) {
	switch {
	case v.CanInt():
		t.put(size, uint64(v.Int()))
	case v.CanUint():
		t.put(size, v.Uint())
	case v.CanFloat():
		t.putFloat(size, v.Float())
	case v.CanComplex():
		t.putFloat(size/2, real(v.Complex()))
		t.putFloat(size/2, imag(v.Complex()))
	case v.Bool():
		t.put(1, 1)
	default:
		t.put(1, 0)
	}
}

func (t *tape) decodeScalar(v reflect.Value, size int) {
	switch {
	case v.CanInt():
		v.SetInt(int64(t.get(size)))
	case v.CanUint():
		v.SetUint(t.get(size))
	case v.CanFloat():
		v.SetFloat(t.getFloat(size))
	case v.CanComplex():
		re := t.getFloat(size / 2)
		v.SetComplex(complex(re, t.getFloat(size/2)))
	default:
		v.SetBool(t.get(1) != 0)
	}
}

func source(caller string, data any) (reflect.Value, int, error) {
	v := reflect.Indirect(reflect.ValueOf(data))
	if size := valueSize(v); size >= 0 {
		return v, size, nil
	}
	return v, 0, errors.New("binary." + caller + ": some values are not fixed-sized in type " + typeName(data))
}

func destination(caller string, data any) (reflect.Value, int, error) {
	v := reflect.Indirect(reflect.ValueOf(data))
	if size := valueSize(v); size >= 0 && (v.CanAddr() || v.Kind() == reflect.Slice) {
		return v, size, nil
	}
	return v, 0, errors.New("binary." + caller + ": invalid type " + typeName(data))
}

// plainInteger spares the commonest values from reflection. The size is 0 for any other.
func plainInteger(data any) (bits uint64, size int) {
	switch x := data.(type) {
	case uint16:
		return uint64(x), 2
	case uint32:
		return uint64(x), 4
	case int32:
		return uint64(x), 4
	case uint64:
		return x, 8
	case int64:
		return uint64(x), 8
	}
	return 0, 0
}

func extend(buf []byte, size int) []byte {
	if buf == nil {
		return make([]byte, size)
	}
	return append(buf, make([]byte, size)...)
}

func appendValue(caller string, buf []byte, order ByteOrder, data any) ([]byte, error) {
	if bits, size := plainInteger(data); size > 0 {
		buf = extend(buf, size)
		(&tape{order, buf[len(buf)-size:]}).put(size, bits)
		return buf, nil
	}
	v, size, err := source(caller, data)
	if err != nil {
		return nil, err
	}
	buf = extend(buf, size)
	(&tape{order, buf[len(buf)-size:]}).walk(v, false)
	return buf, nil
}

func Append(buf []byte, order ByteOrder, data any) ([]byte, error) {
	return appendValue("Append", buf, order, data)
}

func Write(w io.Writer, order ByteOrder, data any) error {
	buf, err := appendValue("Write", nil, order, data)
	if err == nil {
		_, err = w.Write(buf)
	}
	return err
}

func Encode(buf []byte, order ByteOrder, data any) (int, error) {
	v, size, err := source("Encode", data)
	return transfer(buf, order, v, size, err, false)
}

func Decode(buf []byte, order ByteOrder, data any) (int, error) {
	v, size, err := destination("Decode", data)
	return transfer(buf, order, v, size, err, true)
}

func transfer(buf []byte, order ByteOrder, v reflect.Value, size int, err error, decoding bool) (int, error) {
	if err != nil {
		return 0, err
	}
	if size > len(buf) {
		return 0, errShortBuffer
	}
	(&tape{order, buf}).walk(v, decoding)
	return size, nil
}

func Read(r io.Reader, order ByteOrder, data any) error {
	v, size, err := destination("Read", data)
	buf := make([]byte, size)
	if err == nil {
		_, err = io.ReadFull(r, buf)
	}
	_, err = transfer(buf, order, v, size, err, true)
	return err
}
