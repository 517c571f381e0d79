// A constant of a type parameter's type takes the form of each type argument.
package main

import "fmt"

type Number interface {
	~int8 | ~uint64 | ~float32 | ~complex128
}

func scale[T Number](x T) T {
	var one T = 1.0
	x *= 'd'
	x++
	return x/T(4) + one + (2)
}

func shifted[T ~int8 | ~uint32](n uint) T { return 1<<n + T(1<<n) }

func text[T ~string | ~[]byte | ~[]rune]() T { return T("héllo") }

func letter[T ~string | ~int32]() T { return T('x') }

func boxed[T any | int]() any { var zero T; return zero }

func truth[B ~bool](a, b int) B { return a < b || false }

func main() {
	fmt.Println(scale(int8(2)), scale(uint64(2)), scale(float32(2)), scale(2i))
	fmt.Println(shifted[int8](6), shifted[uint32](6))
	fmt.Println(text[string](), text[[]byte](), text[[]rune]())
	fmt.Println(letter[string](), letter[rune]())
	fmt.Println(boxed[error]() == nil, boxed[*int]() == nil, truth[bool](1, 2))
}

// expect: -10 53 53.25 (3.25+50i)
// expect: -128 128
// expect: héllo [104 195 169 108 108 111] [104 233 108 108 111]
// expect: x 120
// expect: true false true
