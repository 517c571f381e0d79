// Dense, sparse, string and type switches.
package main

import "fmt"

func number(n int) string {
	switch n {
	case -1 << 40, 1 << 40:
		return "huge"
	case -3, -2, -1, 1:
		return "near"
	case 1000, 1001, 1002, 1004:
		fallthrough
	default:
		return "other"
	case n - n%2:
		return "even"
	case 7, 9:
		return "late"
	}
}

func word(s string) int {
	switch s {
	case "":
		return 0
	case "if", "go":
		return 1
	case "case", "chan", "else", "func", "goto":
		return 2
	case "type":
		return 3
	}
	return -1
}

func kind[T any](value any) string {
	switch v := value.(type) {
	case nil:
		return "nil"
	case T:
		return "T"
	case int, int8, int16, uint:
		return fmt.Sprint("integer ", v)
	case error:
		return v.Error()
	case [2]string:
		v[0] = "copy"
		return v[0] + v[1]
	}
	return "unknown"
}

func main() {
	for _, n := range []int{-1 << 40, -2, 0, 1, 7, 11, 1000, 1003, 1 << 40} {
		fmt.Print(number(n), ",")
	}
	for _, s := range []string{"", "go", "gi", "case", "goto", "type", "tyre", "range"} {
		fmt.Print(word(s), ",")
	}
	for _, v := range []any{nil, 1, int8(2), fmt.Errorf("failed"), [2]string{"a", "b"}, 1.5} {
		fmt.Print(kind[int](v), ",")
	}
	fmt.Println()
}

// expect: huge,near,even,near,late,other,other,other,huge,0,1,-1,2,2,3,-1,-1,nil,T,integer 2,failed,copyb,unknown,
