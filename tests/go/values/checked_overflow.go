// flags: --overflow=panic

// Signed arithmetic panics when it overflows, before it assigns. Unsigned arithmetic wraps.
package main

import (
	"fmt"
	"math"
)

func try(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	big, small, least := math.MaxInt, int8(100), int16(math.MinInt16)
	m := map[int]int8{0: 127}
	try(func() { big++ })                 // expect: runtime error: integer overflow on addition
	try(func() { small = small * 2 / 2 }) // expect: runtime error: integer overflow on multiplication
	try(func() { least -= 1 })            // expect: runtime error: integer overflow on subtraction
	try(func() { least = -least })        // expect: runtime error: integer overflow on negation
	try(func() { m[0] += small })         // expect: runtime error: integer overflow on addition
	fmt.Println(big, small, least, m)     // expect: 9223372036854775807 100 -32768 map[0:127]

	// expect: runtime error: integer overflow on addition
	try(func() {
		for i := int8(126); i <= 127; i++ {
		}
	})
	// expect: runtime error: integer overflow on addition
	try(func() {
		for i := 0; i < 2; i++ {
			i = big
		}
	})
	fmt.Println(uint8(small)*3, small<<1, least/-1) // expect: 44 -56 -32768
}
