// Package json converts between Go values and JSON.
//
// Each type is described once, by a plan. Encoding and decoding then follow the plan over the value's
// memory, and turn to reflection only for maps, interfaces, methods and allocation.
package json

import (
	"bytes"
	"internal/jsontext"
	"internal/view"
	"reflect"
	"strconv"
	"strings"
)

type Marshaler interface{ MarshalJSON() ([]byte, error) }
type Unmarshaler interface{ UnmarshalJSON([]byte) error }

// RawMessage is JSON that is kept as text.
type RawMessage = jsontext.Value

// Number is a number that is kept as text.
type Number string

func (n Number) String() string            { return string(n) }
func (n Number) Float64() (float64, error) { return strconv.ParseFloat(string(n), 64) }
func (n Number) Int64() (int64, error)     { return strconv.ParseInt(string(n), 10, 64) }

func isNumber(s string) bool {
	return s != "" && (s[0] == '-' || s[0]-'0' < 10) && s[len(s)-1] > ' ' && jsontext.Valid(s)
}

func check(text string) error {
	if fault, offset := jsontext.Fault(text); fault != "" {
		return &SyntaxError{fault, int64(offset)}
	}
	return nil
}

func Valid(data []byte) bool { return jsontext.Valid(view.String(data)) }

func Compact(dst *bytes.Buffer, src []byte) error {
	err := check(view.String(src))
	if err == nil {
		dst.Write(jsontext.AppendCompact(dst.AvailableBuffer(), view.String(src)))
	}
	return err
}

func Indent(dst *bytes.Buffer, src []byte, prefix, indent string) error {
	err := check(view.String(src))
	if err == nil {
		dst.Write(jsontext.AppendIndent(dst.AvailableBuffer(), view.String(src), prefix, indent))
	}
	return err
}

var htmlEscaper = strings.NewReplacer("<", `\u003c`, ">", `\u003e`, "&", `\u0026`, "\u2028", `\u2028`, "\u2029", `\u2029`)

func HTMLEscape(dst *bytes.Buffer, src []byte) {
	dst.WriteString(htmlEscaper.Replace(view.String(src)))
}

// SyntaxError is text that is not JSON. Offset counts the bytes read.
type SyntaxError struct {
	msg    string
	Offset int64
}

func (e *SyntaxError) Error() string { return e.msg }

// UnmarshalTypeError is a JSON value that does not suit its Go type. Field is its path from the top.
type UnmarshalTypeError struct {
	Value  string
	Type   reflect.Type
	Offset int64
	Struct string
	Field  string
	Err    error
}

func (e *UnmarshalTypeError) Unwrap() error { return e.Err }

func (e *UnmarshalTypeError) Error() string {
	place := e.Struct + "." + e.Field
	switch last := place[strings.LastIndexByte(place, '.')+1:]; {
	case place == ".":
		place = "Go value"
	case last == "" || strings.Trim(last, "0123456789") != "":
		place = "Go struct field " + place
	}
	text := "json: cannot unmarshal " + e.Value + " into " + place + " of type " + e.Type.String()
	if e.Err != nil {
		text += ": " + e.Err.Error()
	}
	return text
}

// InvalidUnmarshalError is a destination that is not a non-nil pointer.
type InvalidUnmarshalError struct{ Type reflect.Type }

func (e *InvalidUnmarshalError) Error() string {
	switch {
	case e.Type == nil:
		return "json: Unmarshal(nil)"
	case e.Type.Kind() == reflect.Pointer:
		return "json: Unmarshal(nil " + e.Type.String() + ")"
	}
	return "json: Unmarshal(non-pointer " + e.Type.String() + ")"
}

// MarshalerError is a failure of a type's own encoding method.
type MarshalerError struct {
	Type   reflect.Type
	Err    error
	method string
}

func (e *MarshalerError) Unwrap() error { return e.Err }

func (e *MarshalerError) Error() string {
	method := e.method
	if method == "" {
		method = "MarshalJSON"
	}
	return "json: error calling " + method + " for type " + e.Type.String() + ": " + e.Err.Error()
}

type UnsupportedTypeError struct{ Type reflect.Type }

func (e *UnsupportedTypeError) Error() string { return "json: unsupported type: " + e.Type.String() }

type UnsupportedValueError struct {
	Value reflect.Value
	Str   string
}

func (e *UnsupportedValueError) Error() string { return "json: unsupported value: " + e.Str }

// InvalidUTF8Error is never returned.
type InvalidUTF8Error struct{ S string }

func (e *InvalidUTF8Error) Error() string {
	return "json: invalid UTF-8 in string: " + strconv.Quote(e.S)
}

// UnmarshalFieldError is never returned.
type UnmarshalFieldError struct {
	Key   string
	Type  reflect.Type
	Field reflect.StructField
}

func (e *UnmarshalFieldError) Error() string {
	return "json: cannot unmarshal object key " + strconv.Quote(e.Key) + " into unexported field " + e.Field.Name + " of type " + e.Type.String()
}
