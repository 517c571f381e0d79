// Package jsontext checks and lays out JSON text, and has the type that encoding/json calls RawMessage.
package jsontext

import (
	"errors"
	"internal/view"
)

// Natives.

// Fault describes what keeps text from being one JSON value, if anything, and counts the bytes read by then.
func Fault(text string) (message string, offset int)

// Scan continues to look for the end of the value that begins text, keeping its progress in state.
// It returns that end, Incomplete or Invalid. The text may only grow between calls.
func Scan(state []int, text string, final bool) int

const Incomplete, Invalid, ScanStateSize = -1, -2, 160

// ValueEnd finds the end of the valid value that begins at an offset.
func ValueEnd(text string, at int) int

// PlainEnd finds the first quote, backslash, or byte beyond ASCII, from an offset on.
func PlainEnd(text string, at int) int

// Unquote decodes the inside of a valid string into new memory.
func Unquote(body string) string

// SafeLength measures the prefix of s that can stand in a string unescaped.
func SafeLength(s string, html bool) int

func Valid(text string) bool {
	fault, _ := Fault(text)
	return fault == ""
}

// AppendCompact appends valid text without its white space.
func AppendCompact(dst []byte, text string) []byte {
	done := 0
	for at := 0; at < len(text); at++ {
		if text[at] == '"' {
			at = ValueEnd(text, at) - 1
		} else if text[at] <= ' ' {
			dst, done = append(dst, text[done:at]...), at+1
		}
	}
	return append(dst, text[done:]...)
}

// SkipSpace moves past white space in valid text.
func SkipSpace(text string, at int) int {
	for at < len(text) && text[at] <= ' ' {
		at++
	}
	return at
}

// AppendIndent appends valid text with each element on its own line. White space at its end is kept.
func AppendIndent(dst []byte, text, prefix, indent string) []byte {
	margin := append([]byte{'\n'}, prefix...)
	for at, depth := SkipSpace(text, 0), 0; ; {
		end := at + 1
		switch c := text[at]; c {
		case '[', '{':
			dst = append(dst, c)
			if end = SkipSpace(text, end); text[end] == c+2 {
				dst, end = append(dst, c+2), end+1
			} else {
				margin, depth = append(margin, indent...), depth+1
				dst = append(dst, margin...)
			}
		case ']', '}':
			margin, depth = margin[:len(margin)-len(indent)], depth-1
			dst = append(append(dst, margin...), c)
		case ',':
			dst = append(append(dst, c), margin...)
		case ':':
			dst = append(dst, c, ' ')
		default:
			end = ValueEnd(text, at)
			dst = append(dst, text[at:end]...)
		}
		if depth == 0 {
			return append(dst, text[end:]...)
		}
		at = SkipSpace(text, end)
	}
}

// Value is JSON that is kept as text.
type Value []byte

// Kind is the first byte of a value, with '0' for every number.
type Kind byte

func (v Value) Clone() Value  { return append(v[:0:0], v...) }
func (v Value) IsValid() bool { return Valid(view.String(v)) }

func (v Value) String() string {
	text, _ := v.MarshalJSON()
	return string(text)
}

func (v Value) Kind() Kind {
	at := SkipSpace(view.String(v), 0)
	if at == len(v) {
		return 0
	}
	switch c := v[at]; {
	case c == '-' || c-'0' < 10:
		return '0'
	case c == 'n' || c == 'f' || c == 't' || c == '"' || c|0x20 == '{' || c|0x20 == '}':
		return Kind(c)
	}
	return 0
}

func (v Value) MarshalJSON() ([]byte, error) {
	if v == nil {
		return []byte("null"), nil
	}
	return v, nil
}

func (v *Value) UnmarshalJSON(b []byte) error {
	if v == nil {
		return errors.New("jsontext.Value: UnmarshalJSON on nil pointer")
	}
	*v = append((*v)[:0], b...)
	return nil
}

func (v *Value) Compact() error {
	if fault, _ := Fault(view.String(*v)); fault != "" {
		return errors.New("jsontext: " + fault)
	}
	*v = AppendCompact(nil, view.String(*v))
	return nil
}

func (v *Value) Indent() error {
	err := v.Compact()
	if err == nil {
		*v = AppendIndent(nil, view.String(*v), "", "\t")
	}
	return err
}
