// Cases that are distinct in generic code may coincide once it is instantiated.
package main

import "fmt"

func kind[A, B any](x any) string {
	switch v := x.(type) {
	case A:
		return fmt.Sprintf("A %T", v)
	case int, []B:
		return fmt.Sprintf("int or []B %T", v)
	case B:
		return "B"
	case nil:
		return "nil"
	}
	return "other"
}

func holds[T any](e error) bool {
	_, ok := e.(T)
	return ok
}

func same[T comparable](a, b T) (result any) {
	defer func() {
		if r := recover(); r != nil {
			result = r
		}
	}()
	switch a {
	case b:
		return true
	}
	return false
}

func main() {
	fmt.Println(kind[int, int](1), kind[string, int](1), kind[string, bool](true))
	fmt.Println(kind[any, int](nil), kind[error, int]([]int{}), kind[any, int](1.5))
	err := fmt.Errorf("")
	fmt.Println(holds[int](err), holds[error](err), holds[fmt.Stringer](err))
	fmt.Println(same(1, 1), same[any](1, "1"), same[any]([]int{}, []int{}))
}

// expect: A int int or []B int B
// expect: nil int or []B []int A float64
// expect: false true false
// expect: true false runtime error: comparing uncomparable type []int
