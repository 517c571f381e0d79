package flag

import (
	"encoding"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"time"
)

var (
	errParse = errors.New("parse error")
	errRange = errors.New("value out of range")
)

// store keeps a parsed value even when it is wrong, and shortens the error.
func store[T any](into *T, value T, err error) error {
	*into = value
	switch {
	case err == nil:
		return nil
	case errors.Is(err, strconv.ErrRange):
		return errRange
	}
	return errParse
}

type boolValue bool

func (v *boolValue) Get() any         { return bool(*v) }
func (v *boolValue) String() string   { return strconv.FormatBool(bool(*v)) }
func (v *boolValue) IsBoolFlag() bool { return true }

func (v *boolValue) Set(s string) error {
	parsed, err := strconv.ParseBool(s)
	return store(v, boolValue(parsed), err)
}

type intValue int

func (v *intValue) Get() any       { return int(*v) }
func (v *intValue) String() string { return strconv.FormatInt(int64(*v), 10) }

func (v *intValue) Set(s string) error {
	parsed, err := strconv.ParseInt(s, 0, 64)
	return store(v, intValue(parsed), err)
}

type int64Value int64

func (v *int64Value) Get() any       { return int64(*v) }
func (v *int64Value) String() string { return strconv.FormatInt(int64(*v), 10) }

func (v *int64Value) Set(s string) error {
	parsed, err := strconv.ParseInt(s, 0, 64)
	return store(v, int64Value(parsed), err)
}

type uintValue uint

func (v *uintValue) Get() any       { return uint(*v) }
func (v *uintValue) String() string { return strconv.FormatUint(uint64(*v), 10) }

func (v *uintValue) Set(s string) error {
	parsed, err := strconv.ParseUint(s, 0, 64)
	return store(v, uintValue(parsed), err)
}

type uint64Value uint64

func (v *uint64Value) Get() any       { return uint64(*v) }
func (v *uint64Value) String() string { return strconv.FormatUint(uint64(*v), 10) }

func (v *uint64Value) Set(s string) error {
	parsed, err := strconv.ParseUint(s, 0, 64)
	return store(v, uint64Value(parsed), err)
}

type float64Value float64

func (v *float64Value) Get() any       { return float64(*v) }
func (v *float64Value) String() string { return strconv.FormatFloat(float64(*v), 'g', -1, 64) }

func (v *float64Value) Set(s string) error {
	parsed, err := strconv.ParseFloat(s, 64)
	return store(v, float64Value(parsed), err)
}

type stringValue string

func (v *stringValue) Get() any           { return string(*v) }
func (v *stringValue) String() string     { return string(*v) }
func (v *stringValue) Set(s string) error { return store(v, stringValue(s), nil) }

type durationValue time.Duration

func (v *durationValue) Get() any       { return time.Duration(*v) }
func (v *durationValue) String() string { return time.Duration(*v).String() }

func (v *durationValue) Set(s string) error {
	parsed, err := time.ParseDuration(s)
	return store(v, durationValue(parsed), err)
}

type funcValue func(string) error

func (f funcValue) Set(s string) error { return f(s) }
func (f funcValue) String() string     { return "" }

type boolFuncValue struct{ funcValue }

func (boolFuncValue) IsBoolFlag() bool { return true }

type textValue struct{ target encoding.TextUnmarshaler }

func newTextValue(p encoding.TextUnmarshaler, value encoding.TextMarshaler) textValue {
	target, initial := reflect.ValueOf(p), reflect.Indirect(reflect.ValueOf(value))
	if target.Kind() != reflect.Pointer {
		panic("variable value type must be a pointer")
	}
	if wanted := target.Type().Elem(); initial.Type() != wanted {
		panic(fmt.Sprintf("default type does not match variable type: %v != %v", initial.Type(), wanted))
	}
	target.Elem().Set(initial)
	return textValue{p}
}

func (v textValue) Set(s string) error { return v.target.UnmarshalText([]byte(s)) }
func (v textValue) Get() any           { return v.target }

func (v textValue) String() string {
	if able, ok := v.target.(encoding.TextMarshaler); ok {
		if text, err := able.MarshalText(); err == nil {
			return string(text)
		}
	}
	return ""
}

func (f *FlagSet) Func(name, usage string, fn func(string) error) { f.Var(funcValue(fn), name, usage) }

func (f *FlagSet) BoolFunc(name, usage string, fn func(string) error) {
	f.Var(boolFuncValue{fn}, name, usage)
}

func (f *FlagSet) TextVar(p encoding.TextUnmarshaler, name string, value encoding.TextMarshaler, usage string) {
	f.Var(newTextValue(p, value), name, usage)
}

func (f *FlagSet) BoolVar(p *bool, name string, value bool, usage string) {
	*p = value
	f.Var((*boolValue)(p), name, usage)
}

func (f *FlagSet) Bool(name string, value bool, usage string) *bool {
	f.Var((*boolValue)(&value), name, usage)
	return &value
}

func (f *FlagSet) IntVar(p *int, name string, value int, usage string) {
	*p = value
	f.Var((*intValue)(p), name, usage)
}

func (f *FlagSet) Int(name string, value int, usage string) *int {
	f.Var((*intValue)(&value), name, usage)
	return &value
}

func (f *FlagSet) Int64Var(p *int64, name string, value int64, usage string) {
	*p = value
	f.Var((*int64Value)(p), name, usage)
}

func (f *FlagSet) Int64(name string, value int64, usage string) *int64 {
	f.Var((*int64Value)(&value), name, usage)
	return &value
}

func (f *FlagSet) UintVar(p *uint, name string, value uint, usage string) {
	*p = value
	f.Var((*uintValue)(p), name, usage)
}

func (f *FlagSet) Uint(name string, value uint, usage string) *uint {
	f.Var((*uintValue)(&value), name, usage)
	return &value
}

func (f *FlagSet) Uint64Var(p *uint64, name string, value uint64, usage string) {
	*p = value
	f.Var((*uint64Value)(p), name, usage)
}

func (f *FlagSet) Uint64(name string, value uint64, usage string) *uint64 {
	f.Var((*uint64Value)(&value), name, usage)
	return &value
}

func (f *FlagSet) Float64Var(p *float64, name string, value float64, usage string) {
	*p = value
	f.Var((*float64Value)(p), name, usage)
}

func (f *FlagSet) Float64(name string, value float64, usage string) *float64 {
	f.Var((*float64Value)(&value), name, usage)
	return &value
}

func (f *FlagSet) StringVar(p *string, name string, value string, usage string) {
	*p = value
	f.Var((*stringValue)(p), name, usage)
}

func (f *FlagSet) String(name string, value string, usage string) *string {
	f.Var((*stringValue)(&value), name, usage)
	return &value
}

func (f *FlagSet) DurationVar(p *time.Duration, name string, value time.Duration, usage string) {
	*p = value
	f.Var((*durationValue)(p), name, usage)
}

func (f *FlagSet) Duration(name string, value time.Duration, usage string) *time.Duration {
	f.Var((*durationValue)(&value), name, usage)
	return &value
}
