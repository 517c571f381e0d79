package main

import (
	"errors"
	"fmt"
	"math"
	"os"
)

type point struct {
	X, y int
	next *point
	tag  any
}

type loud string

func (l loud) String() string { return "LOUD" }

type broken struct{}

func (*broken) Error() string { panic("boom") }

type custom struct{}

func (custom) Format(f fmt.State, verb rune) { fmt.Fprint(f, fmt.FormatString(f, verb)) }

func main() {
	fmt.Printf("%5d|%-5d|%05d|%+d|%#x|%#o|%.3d|%c|%q|%#U\n", 42, 42, -42, 42, 255, 8, 7, 'é', '\n', 'x')
	fmt.Printf("%8.3f|%e|%g|%#g|%+08.2f|%6v|%v\n", math.Pi, 1234.5, 1e21, 2.0, 1.5, math.Inf(-1), complex64(1-2i))
	fmt.Printf("%6s|%-6s|%.2s|%q|%#q|% #x|%X\n", "é", "b", "héllo", "a\tb", "raw", "hi", []byte{1, 171})
	p := point{1, 2, nil, []string{"a"}}
	fmt.Printf("%v %+v %#v %T\n", &p, p, p, p)
	fmt.Println(map[any]int{"b": 1, "a": 2}, map[[2]int]bool{{2, 1}: true, {1, 9}: false}, []loud{"x"}, [2]byte{1, 2})
	fmt.Printf("%d %s %z %!\n", "text", 5, nil)
	fmt.Printf("%[2]*[1]d %[9]d|", 7, 4)
	fmt.Printf("%d\n", 1, "extra")
	fmt.Printf("\n%v %v %+8.2x\n", &broken{}, (*broken)(nil), custom{})
	fmt.Print("a", 1, 2, "b", nil, loud("c"), 3, "\n")

	both := fmt.Errorf("%w and %w", os.ErrExist, os.ErrClosed)
	fmt.Println(both, errors.Is(both, os.ErrClosed), errors.Unwrap(fmt.Errorf("in: %w", os.ErrExist)))

	var (
		word  string
		small int8
		ratio float64
	)
	fmt.Println(fmt.Sscanf("go 0x1f 2.5%", "%s %v %f%%", &word, &small, &ratio))
	fmt.Println(word, small, ratio)
	fmt.Println(fmt.Sscan("300", &small))
	fmt.Println(fmt.Sscanln("a\nb", &word, &word))
}

// expect:    42|42   |-0042|+42|0xff|010|007|é|'\n'|U+0078 'x'
// expect:    3.142|1.234500e+03|1e+21|2.00000|+0001.50|  -Inf|(1-2i)
// expect:      é|b     |hé|"a\tb"|`raw`|0x68 0x69|01AB
// expect: &{1 2 <nil> [a]} {X:1 y:2 next:<nil> tag:[a]} main.point{X:1, y:2, next:(*main.point)(nil), tag:[]string{"a"}} main.point
// expect: map[a:2 b:1] map[[1 9]:false [2 1]:true] [LOUD] [1 2]
// expect: %!d(string=text) %!s(int=5) %!z(<nil>) %!!(MISSING)
// expect:    7 %!d(BADINDEX)|1
// expect: %!(EXTRA string=extra)
// expect: %!v(PANIC=Error method: boom) <nil> %+8.2x
// expect: a1 2b<nil>LOUD3
// expect: file already exists and file already closed true file already exists
// expect: 3 <nil>
// expect: go 31 2.5
// expect: 0 integer overflow on token 300
// expect: 1 unexpected newline
