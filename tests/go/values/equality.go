package main

import "fmt"

type record struct {
	name string
	_    int
	held any
}

type failure struct{ code int }

func (failure) Error() string { return "failure" }

func main() {
	zero := 0.0
	nan := zero / zero
	fmt.Println(record{"a", 1, 2} == record{"a", 2, 2}, record{name: "a"} != record{name: "b"})
	fmt.Println([1]float64{nan} == [1]float64{nan}, any(zero) == any(-zero), !(nan < 1), nan >= 1)

	var err error = failure{1}
	var held any = err
	fmt.Println(err == held, err == failure{1}, failure{2} != held, held == nil, struct{}{} == struct{}{})

	bytes := []byte("ab")
	fmt.Println(string(bytes) == "ab", string(bytes) < "b", "" != string(bytes), map[string]int{"ab": 1}[string(bytes)])

	for _, s := range []string{"abc", "abd", "abcdefg", "abcdefX", "abcdefghijk", "abcdefghiXk"} {
		fmt.Print(s == "abc", s == "abcdefg", s != "abcdefghijk", ";")
	}
	odd := [11]byte{10: 1}
	fmt.Println(odd == [11]byte{10: 1}, odd == [11]byte{}, any(&odd) == any(&odd), any(1) == any(len(odd)), any(nil) == any(error(nil)))

	// Fields are compared in order, so the first difference hides the slices.
	fmt.Println(record{name: "a", held: bytes} == record{name: "b", held: bytes})
	defer func() { fmt.Println(recover()) }()
	fmt.Println(record{held: bytes} == record{held: bytes})
}

// expect: true true
// expect: false true true false
// expect: true true true false true
// expect: true true true 1
// expect: true false true;false false true;false true true;false false true;false false false;false false true;true false true false true
// expect: false
// expect: runtime error: comparing uncomparable type []uint8
