// Narrow integers wrap, wherever a truncation is left out.
package main

import "fmt"

func main() {
	var a, b uint8 = 200, 100
	var c, d int8 = -128, -1
	var e uint32 = 1 << 31
	fmt.Println(a+b, (a+b)/2, (a+b)>>1, (a*b)&0x7f, ^(a + b), -a, a<<1|b, int(a+b), uint16(int8(a+b+b)))
	fmt.Println(c/d, c%d, -c, c-1, c>>7, c<<1, uint8(c), uint64(c), c&^d, (c+c)&d)
	fmt.Println(e+e, e<<1>>1, int32(e), float64(e+e+1), e*3 > e, int64(int32(e))>>4)

	bytes := []uint8{250}
	bytes[0] += a
	bytes[0] /= a + b + b
	fmt.Println(bytes, any(a+b) == any(uint8(44)), map[uint8]bool{44: true}[a+b])

	count := 70
	fmt.Println(e<<count, c>>count, 1<<count == 0, min(a, b, 7), max(c, d))
	defer func() { fmt.Println(recover()) }()
	fmt.Println(e << d)
}

// expect: 44 22 22 32 211 56 244 44 65424
// expect: -128 0 -128 127 -1 0 128 18446744073709551488 0 0
// expect: 0 0 -2147483648 1 false -134217728
// expect: [1] true true
// expect: 0 -1 true 7 -1
// expect: runtime error: negative shift amount
