package main

type Base struct{ id, size int }
type Link struct{ next int }
type Item struct {
	Base
	*Link
	name string
}

var (
	_ = Item{id: 1, name: ""}
	_ = Item{id: 1, Base: Base{}} /* ERROR "cannot specify embedded field Base and enclosed promoted field id" */
	_ = Item{Base: Base{}, id: 1} /* ERROR "cannot specify promoted field id and enclosing embedded field Base" */
	_ = Item{next: 1}             /* ERROR "invalid implicit pointer indirection to reach next" */
	_ = Item{nmae: ""}            /* ERROR "unknown field nmae in struct literal of type Item (did you mean name?)" */
	_ = Base{id: 1, id: 2}        /* ERROR "duplicate field name id in struct literal" */
	_ = Base{1}                   /* ERROR "too few values" */
	_ = Base{1, 2, 3}             /* ERROR "too many values" */
	_ = Base{id: 1, 2}            /* ERROR "mixture of field:value and value elements" */

	_ [6]int   = [...]int{4: 1, 2}
	_          = [2]int{1, 2, 3}        /* ERROR "index 2 is out of bounds (>= 2)" */
	_          = []int{1, 0: 2}         /* ERROR "duplicate index 0" */
	_          = []int{len([]int{}): 1} /* ERROR "must be integer constant" */
	_ [...]int                          /* ERROR "invalid use of [...] array" */

	_ = map[Base][]*Base{{1, 2}: {{id: 1}}}
	_ = map[any]int{1: 1, 1.0: 2, int8(1): 3}
	_ = map[string]int{"a": 1, "a": 2} /* ERROR "duplicate key "a" in map literal" */
	_ = map[string]int{1}              /* ERROR "missing key in map literal" */
	_ = []int{{1}}                     /* ERROR "invalid composite literal element type int" */
)

func indexing(a [3]int, s string, f func() [3]int) {
	_ = a[3] /* ERROR "index 3 out of bounds [0:3]" */
	_ = a[1.0:3]
	_ = a[2:1]   /* ERROR "invalid slice indices: 1 < 2" */
	_ = "abc"[3] /* ERROR "out of bounds" */
	_ = s[1.5]   /* ERROR "truncated" */
	_ = s[0:1:2] /* ERROR "3-index slice of string" */
	_ = f()[:]   /* ERROR "cannot slice unaddressable value" */
	_ = f[0]     /* ERROR "cannot index f" */
	_ = &s[0]    /* ERROR "cannot take address" */
}
