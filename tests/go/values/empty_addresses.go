package main

import (
	"fmt"
	"unsafe"
)

var empty, allocated = [0]int{}, new([0]int)

func main() {
	fmt.Println(&empty == allocated)

	// A slice with no capacity does not point past its array.
	bytes := make([]byte, 4)
	fmt.Println(unsafe.SliceData(bytes[len(bytes):]) == &bytes[0], unsafe.SliceData(bytes[3:3]) == &bytes[3])
}

// expect: true
// expect: true true
