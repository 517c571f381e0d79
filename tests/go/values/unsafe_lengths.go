// The length is checked even when the result is not used.
package main

import (
	"fmt"
	"unsafe"
)

func try(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	p, n := new(byte), -1
	try(func() { _ = unsafe.Slice(p, n) })
	try(func() { _ = unsafe.String(p, n) })
	try(func() { _ = unsafe.Slice((*int)(nil), n) })
	try(func() { _ = unsafe.Slice((*int)(nil), -n) })
	try(func() { _ = unsafe.Slice(new(uint64), -n<<61) })
	try(func() { _ = unsafe.Slice(p, n+1) })
}

// expect: runtime error: unsafe.Slice: len out of range
// expect: runtime error: unsafe.String: len out of range
// expect: runtime error: unsafe.Slice: len out of range
// expect: runtime error: unsafe.Slice: ptr is nil and len is not zero
// expect: runtime error: unsafe.Slice: len out of range
// expect: <nil>
