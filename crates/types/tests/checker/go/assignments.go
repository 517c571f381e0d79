package main

type Celsius float64
type Stringer interface{ String() string }
type Name string
type Wrong int
type Point struct{ x int }

func (*Name) String() string { return "" }
func (Wrong) String() int    { return 0 }
func two() (int, string)     { return 0, "" }

func assignability(f float64, both chan int, in <-chan int, s Stringer, name Name) {
	var _ Celsius = 1
	var _ Celsius = f /* ERROR "cannot use f (variable of type float64) as Celsius value in variable declaration" */
	in = both
	both = in /* ERROR "cannot use in" */
	s = &name
	s = name        /* ERROR "Name does not implement Stringer (method String has pointer receiver)" */
	s = Wrong(0)    /* ERROR "wrong type for method String" */
	s = 1           /* ERROR "int does not implement Stringer (missing method String)" */
	var _ *Name = s /* ERROR "need type assertion" */
	var _ struct{ x int } = Point{}
	var _ int = nil /* ERROR "cannot use nil as int value" */
	_ = nil         /* ERROR "use of untyped nil in assignment" */
}

func counts(m map[int]Point, c chan int, x any) {
	a, b := 1  /* ERROR "assignment mismatch: 2 variables but 1 value" */
	d := two() /* ERROR "assignment mismatch: 1 variable but two returns 2 values" */
	_, _, _ = a, b, d
	var ok bool
	_, ok = m[0]
	_, ok = <-c
	_, ok = (x.(int))
	_, _ = ok, two()      /* ERROR "multiple-value two()" */
	m[0].x = 1            /* ERROR "cannot assign to struct field m[0].x in map" */
	"s"[0] = 1            /* ERROR "neither addressable nor a map index expression" */
	a := 1                /* ERROR "no new variables on left side of :=" */
	e, e := 1, 2          /* ERROR "e repeated on left side of :=" */
	m[0], g := Point{}, 1 /* ERROR "non-name m[0] on left side of :=" */
	_, _ = e, g
}

func returns(n int) (r int, s string) {
	switch n {
	case 0:
		return two()
	case 1:
		return 1 /* ERROR "not enough return values" */
	case 2:
		return 1, "", 2 /* ERROR "too many return values" */
	case 3:
		r := 1
		_ = r
		return /* ERROR "result parameter r not in scope at return" */
	}
	return
}

func conversions(f float64, b []byte, p *Point, n uint) {
	_, _, _, _ = int(f), string(b), [4]byte(b), (*[4]byte)(b)
	_ = (*struct {
		x int `tag`
	})(p)
	_ = string(f)       /* ERROR "cannot convert f (variable of type float64) to type string" */
	_ = []int("s")      /* ERROR "cannot convert" */
	_ = float64(1 << n) /* ERROR "shifted operand 1 (type float64) must be integer" */
	_ = int()           /* ERROR "missing argument in conversion to int" */
}

func calls(list func(string, ...int), ns []int) {
	list("")
	list("", ns...)
	list()             /* ERROR "not enough arguments in call to list" */
	list("", 1, ns...) /* ERROR "too many arguments in call to list" */
	list("", "")       /* ERROR "as int value in argument to list" */
	two(ns...)         /* ERROR "cannot use ... in call to non-variadic two" */
	ns()               /* ERROR "[]int is not a function" */
}
