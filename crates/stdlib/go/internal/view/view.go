// Package view lends bytes as a string, and a string as bytes, without copying.
package view

import "unsafe"

// String shares b's memory, which must not change while the result is in use.
func String(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// Bytes shares s's memory; the result must never be written to.
func Bytes(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }

// Offset is how far after the start of whole its non-empty part begins.
func Offset(whole, part string) int {
	return int(uintptr(unsafe.Pointer(unsafe.StringData(part))) - uintptr(unsafe.Pointer(unsafe.StringData(whole))))
}
