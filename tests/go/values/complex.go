package main

import "fmt"

func main() {
	x, y := complex(1, 2), 3-4i
	x = x * y
	x++
	fmt.Println(x, x/y, -x, x == y, real(x), imag(y), x/(y-y))
	small := complex64(x)
	small *= small
	small = complex(imag(small), real(small))
	fmt.Println(small, any(small), any(complex64(1+2i)), [1]complex64{small} == [1]complex64{small})
}

// expect: (12+2i) (1.12+2.16i) (-12-2i) false 12 -4 (+Inf+Infi)
// expect: (48+140i) (48+140i) (1+2i) true
