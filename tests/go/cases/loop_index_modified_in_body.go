// Checks that writes to the index steer a hot three-clause loop but not a hot range loop.
package main

import "fmt"

func main() {
	passes, sum, rewound := 0, 0, false
	for i := 0; i < 80000; i++ {
		passes++
		sum += i
		if i == 60000 && !rewound {
			i, rewound = 59000, true
		} else if i == 70000 {
			i += 9990
		}
	}
	fmt.Println("direct", passes, sum)

	passes = 0
	var k int
	leap := func() { k = 1 << 40 }
	for k = 0; k < 80000; k++ {
		if passes++; k == 65000 {
			leap()
		}
	}
	fmt.Println("closure", passes, k)

	passes, sum = 0, 0
	for i := range 70000 {
		if i >= 60000 {
			i += 1000000
		}
		passes++
		sum += i
	}
	fmt.Println("range", passes, sum)
}

// expect: direct 71010 2510255455
// expect: closure 65001 1099511627777
// expect: range 70000 12449965000
