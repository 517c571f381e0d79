package main

type T struct {
	a, b int
	a    string /* ERROR "a redeclared" */
}
type Pointer *T
type Same = T

var T int               /* ERROR "T redeclared in this block" */
var init int            /* ERROR "cannot declare init - must be func" */
var _ map[[]int]int     /* ERROR "invalid map key type []int" */
var _ struct{ Pointer } /* ERROR "embedded field type cannot be a pointer" */
var _ struct{ *error }  /* ERROR "embedded field type cannot be a pointer to an interface" */
var _ interface {
	m()
	m() /* ERROR "duplicate method m" */
}
var _ interface {
	error
	Error() string
}

func (T) m()               {}
func (*Same) m()           {}           /* ERROR "method T.m already declared" */
func (T) b()               {}           /* ERROR "field and method with the same name b" */
func (int) m()             {}           /* ERROR "cannot define new methods on non-local type int" */
func (Pointer) m()         {}           /* ERROR "invalid receiver type Pointer" */
func ([]T) m()             {}           /* ERROR "invalid receiver type []T" */
func params(a int) (a int) { return 0 } /* ERROR "a redeclared in this block" */
func init() int            { return 0 } /* ERROR "func init must have no arguments and no return values" */

func scopes(length int) {
	var length int /* ERROR "length redeclared in this block" */
	{
		length := length
		_ = lenght   /* ERROR "undefined: lenght (did you mean length?)" */
		var _ length /* ERROR "length (local variable) is not a type" */
	}
	_ = _ /* ERROR "cannot use _ as value" */
	_ = T /* ERROR "T (type) is not an expression" */
}

func unused(x any) {
	var assigned int /* ERROR "declared and not used: assigned" */
	assigned = 1
	var captured, field = 0, T{}
	func() { _ = captured }()
	field.a = 1
	for i := range 3 { /* ERROR "declared and not used: i" */
	}
	switch v := x.(type) { /* ERROR "declared and not used: v" */
	}
}
