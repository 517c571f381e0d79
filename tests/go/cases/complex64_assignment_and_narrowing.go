// Checks that complex64 values survive reassignment, storage in containers and narrowing conversions.
package main

import "fmt"

type signal struct{ gain complex64 }

func conjugate(z complex64) (out complex64) {
	out = complex(real(z), -imag(z))
	return
}

func main() {
	phase := complex64(1i)
	for step := float32(1); step <= 3; step++ {
		phase = complex(step/2, imag(phase)-step)
		fmt.Println(real(phase), imag(phase))
	}
	s := &signal{}
	s.gain = phase * conjugate(phase)
	table := map[complex64]string{27.25: "power"}
	fmt.Println(s.gain, table[s.gain])
	wide := complex(0.1, 16777217)
	narrow := complex64(wide)
	fmt.Println(narrow, complex128(narrow) == wide, float64(real(narrow)))
	var boxed any = narrow
	_, isWide := boxed.(complex128)
	fmt.Printf("%T %T %v\n", boxed, imag(narrow), isWide)
}

// expect: 0.5 0
// expect: 1 -2
// expect: 1.5 -5
// expect: (27.25+0i) power
// expect: (0.1+1.6777216e+07i) false 0.10000000149011612
// expect: complex64 float32 false
