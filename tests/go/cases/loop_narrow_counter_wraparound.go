// Checks that 8, 16 and 32-bit counters wrap at their own width once a loop is hot.
package main

import "fmt"

func climb(from, to int8) (passes int, last int8) {
	for i := from; i <= to && passes < 300; i++ {
		passes, last = passes+1, i
	}
	return
}

func stride(to uint8) (passes int, last uint8) {
	for u := uint8(0); u < to; u += 2 {
		if passes, last = passes+1, u; passes == 200 {
			break
		}
	}
	return
}

func main() {
	warm := 0
	for round := 0; round < 600; round++ {
		a, _ := climb(-50, 50)
		b, _ := stride(200)
		warm += a + b
	}
	fmt.Println("warm", warm)
	fmt.Println(climb(120, 127))
	fmt.Println(stride(255))

	passes := 0
	var w uint16
	for w = 10; w != 5; w++ {
		passes++
	}
	fmt.Println("uint16", passes, w)

	var i int32
	var wide int64
	for i = 1<<31 - 60000; i > 0; i++ {
		wide += int64(i + 1)
	}
	fmt.Println("int32", i, wide)
}

// expect: warm 120600
// expect: 300 -93
// expect: 200 142
// expect: uint16 65531 5
// expect: int32 -2147483648 128842923942704
