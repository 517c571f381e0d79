// A narrow index wraps before it is compared.
package main

import "fmt"

func main() {
	n := 0
	for i := uint8(0); i <= 255; i++ {
		if n++; n == 600 {
			fmt.Println("uint8 never passes 255:", i)
			break
		}
	}
	n = 0
	for i := uint16(2); i >= 0; i-- {
		if n++; n == 5 {
			fmt.Println("uint16 never goes below 0:", i)
			break
		}
	}
	n = 0
	for i := int8(126); i <= 127; i++ {
		if n++; n == 3 {
			fmt.Println("int8:", i)
			break
		}
	}
	n = 0
	for i := int32(-1<<31 + 1); i >= -1<<31; i-- {
		if n++; n == 3 {
			fmt.Println("int32:", i)
			break
		}
	}
	n = 0
	for i := range uint8(255) {
		n += int(i)
	}
	for range int8(-1) {
		n = 0
	}
	fmt.Println(n)
}

// expect: uint8 never passes 255: 87
// expect: uint16 never goes below 0: 65534
// expect: int8: -128
// expect: int32: 2147483647
// expect: 32385
